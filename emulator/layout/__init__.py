"""The layout, as plain data: which caches hold which bits of each file, and who reaches them."""
