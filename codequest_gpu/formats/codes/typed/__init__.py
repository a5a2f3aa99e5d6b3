"""Text that people type or paste. `reader` runs the three stages; the other files parse one kind of row each."""
