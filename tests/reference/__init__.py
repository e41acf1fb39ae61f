"""Textbook formulas in arbitrary precision, written independently of the library."""
