"""Proofs of the least distance that can be checked without this package, as docs/certificate-format.md says."""
