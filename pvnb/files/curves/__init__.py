"""Finding the I-V curves in those rows."""
