"""Plots of results, and pictures of a run."""
