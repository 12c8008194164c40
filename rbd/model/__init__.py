"""What a system is: its description, its blocks and its network, checked and immutable."""
