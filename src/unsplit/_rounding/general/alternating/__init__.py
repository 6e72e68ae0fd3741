"""The cycles of `upper` and `lower`."""
