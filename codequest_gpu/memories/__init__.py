"""From measurements to a memory circuit: their order, the detectors, and the search for a schedule."""
