"""A representation against its graph, and the checks of a new method."""
