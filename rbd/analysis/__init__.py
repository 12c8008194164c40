"""Questions about a system. Each is a function that returns a frozen result."""
