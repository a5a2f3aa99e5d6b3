"""The distance of a circuit: its error model, the images and restrictions that bound it, and their search."""
