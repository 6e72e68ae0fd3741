"""The fractional flow of several commodities. Floats find it, and then it is made exact."""
