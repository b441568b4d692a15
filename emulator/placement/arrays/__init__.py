"""Placements by placement delivery arrays."""
