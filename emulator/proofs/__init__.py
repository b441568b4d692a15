"""Proves lower bounds on the rate, and checks the proofs exactly."""
