"""Algorithm 2, and the matching that solves its selection program."""
