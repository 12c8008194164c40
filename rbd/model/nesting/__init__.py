"""Models that are made of other models: subdiagrams, and systems that are composed in Python."""
