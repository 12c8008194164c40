"""Build decision diagrams from the bottom up, by Boolean operations on smaller ones."""
