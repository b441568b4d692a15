"""`greedy`: passes of a search for cliques, and then a local search."""
