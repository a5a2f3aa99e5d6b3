"""Scans: the loop that hands out chunks, the executors that run them, and the store that keeps them."""
