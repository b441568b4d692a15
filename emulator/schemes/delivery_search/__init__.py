"""`search`: a short linear delivery to any linear caches."""
