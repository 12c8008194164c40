"""What the commands, pictures and plots share: a model's laws joined to its structure."""
