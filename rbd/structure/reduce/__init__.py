"""Make a network smaller without changing when it works."""
