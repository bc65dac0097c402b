"""Tables, styles, frontiers and the study that a notebook works with."""
