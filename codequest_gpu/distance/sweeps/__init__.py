"""The exhaustive part of each engine, as work that can be cut up, saved and sent to other machines."""
