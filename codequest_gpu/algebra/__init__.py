"""Packed GF(2) rows, Pauli operators, code construction and verification."""
