"""A finished plan as lines of text and as tables for other systems."""
