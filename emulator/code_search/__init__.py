"""Finds codes: caches, and a delivery for every demand."""
