"""Readers of graphs and lattices."""
