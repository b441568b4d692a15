"""Strings of bits, and the engines that XOR runs of them."""
