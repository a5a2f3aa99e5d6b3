"""Exact search for quantum subsystem codes."""
