"""Translation-invariant generators of any weight: one pattern, and the spaces of them that a scan searches."""
