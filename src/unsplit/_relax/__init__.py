"""The fractional flow."""
