"""The rules of a buildable plan, its ranking and its audit."""
