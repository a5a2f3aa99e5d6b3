"""`solve` and `scan` as a program or the command line calls them: from loose arguments to results."""
