"""The arrays that describe work to a backend, one file per kernel."""
