"""Backends run the kernels. They all give the same distances."""
