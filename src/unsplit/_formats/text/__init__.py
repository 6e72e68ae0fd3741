"""Decoding, numerals, cells and JSON."""
