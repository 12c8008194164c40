"""Text, tables and formulas, and how each is written as plain text, Markdown, LaTeX and HTML."""
