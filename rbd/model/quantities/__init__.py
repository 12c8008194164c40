"""Numbers, units, laws and named parameters, read from the text that users write."""
