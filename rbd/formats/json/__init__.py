"""The three JSON forms."""
