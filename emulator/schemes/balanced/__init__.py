"""`balanced`, and how it evens out the pieces of each XOR."""
