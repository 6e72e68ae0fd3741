"""The rounding theorems."""
