"""Finite groups: their names, their elements, and the qubits that a pattern puts on them."""
