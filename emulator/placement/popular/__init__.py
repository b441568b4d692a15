"""Placements that give more of the cache to the files that are asked for more."""
