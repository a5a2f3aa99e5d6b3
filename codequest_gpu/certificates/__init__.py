"""Proofs of the least distance that can be checked without this package. docs/certificates.md has the format."""
