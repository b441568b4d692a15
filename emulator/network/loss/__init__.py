"""A link that loses packets, and the ways to repair it."""
