"""Other people's programs, timed beside the methods."""
