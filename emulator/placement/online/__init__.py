"""Caches that change: one list of files for all users, and the policies that keep it."""
