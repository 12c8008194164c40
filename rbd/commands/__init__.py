"""One file for each question: its function, and the result that it returns."""
