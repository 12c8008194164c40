"""Answers other than numbers, each combined from the blocks up the tree of modules."""
