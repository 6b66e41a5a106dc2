"""Readers and writers of tables, matrices and GIS files."""
