"""Edge lists and other tables in text, whose fields are separated by a delimiter."""
