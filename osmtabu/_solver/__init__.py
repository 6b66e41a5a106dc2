"""Arrays in, street states out. Knows no geography and no files."""
