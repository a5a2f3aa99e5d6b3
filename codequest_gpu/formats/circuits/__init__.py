"""Circuits and detector error models, which Stim parses and analyses."""
