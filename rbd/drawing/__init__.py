"""The annotated diagram."""
