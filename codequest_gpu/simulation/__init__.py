"""Sampling a circuit with sinter, decoding it with the field's decoders, and the rates that come of that."""
