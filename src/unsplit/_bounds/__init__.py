"""Lower bounds from prices, evaluated in integers."""
