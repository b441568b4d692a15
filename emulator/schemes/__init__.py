"""Delivery schemes. Each is a function from a layout and a demand to a plan."""
