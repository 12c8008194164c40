"""Decision diagrams, for cores with too many paths: how they are built, and what is read from them."""
