"""Build a decision diagram from the top down, by sweeping a frontier across the network."""
