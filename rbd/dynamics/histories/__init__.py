"""Simulate histories of failure, test and repair, under any laws."""
