"""The dual network simplex."""
