"""Readers of measurements. `reading` picks one, and `assembly` makes one code of the parts that it gives."""
