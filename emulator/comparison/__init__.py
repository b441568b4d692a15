"""Does coding pay? Plain and coded caching strategies, measured on the same demands."""

TAKES = (
    *("users", "files", "file_size", "library", "cache_fraction", "cache_files", "t", "popularity"),
    *("weight_column", "seed", "max_subfiles", "copies", "policy", "Many rounds", "Request logs"),
)
"""The shared options that the command and the function take, singly or by the panel."""
