"""The classic look: aligned boxes on right-angled lines, with one bus for each parallel group."""
