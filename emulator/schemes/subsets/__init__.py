"""`subsets`, for multi-access caches, and how it drops redundant XORs."""
