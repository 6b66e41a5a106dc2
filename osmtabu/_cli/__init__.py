"""Options in, progress and a summary out."""
