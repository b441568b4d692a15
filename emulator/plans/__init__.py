"""Demands and plans: which pieces are XORed into which message. Nothing here has content."""
