"""Code files: worked examples of linear schemes, read as papers print them, and written back."""
