"""A notebook's parameters: their declaration, their values, and the files that they name."""
