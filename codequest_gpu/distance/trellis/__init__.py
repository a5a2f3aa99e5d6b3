"""Dynamic programming over a binary code, exponential only in the rank across the cuts of a tree of its sites."""
