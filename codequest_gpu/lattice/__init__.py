"""Lattices and graphs, their tori and symmetries, and the labelings of their rays."""
