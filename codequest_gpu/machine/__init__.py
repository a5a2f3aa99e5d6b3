"""This machine: which backend to use, whether it gives known answers, and how fast it is."""
