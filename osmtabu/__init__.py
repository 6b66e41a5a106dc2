"""Find the streets that a city should make one-way."""

__version__ = "0.1.0"
