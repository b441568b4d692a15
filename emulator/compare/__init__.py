"""Does coding pay? Plain and coded caching strategies, measured on the same demands."""
