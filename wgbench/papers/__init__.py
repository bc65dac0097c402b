"""One package for each of the five works."""
