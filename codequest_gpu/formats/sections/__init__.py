"""The second stage of reading typed text: cut it into sections, each with the role that its name gives it."""
