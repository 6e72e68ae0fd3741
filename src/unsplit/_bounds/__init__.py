"""Lower bounds, each with its certificate."""

from unsplit._bounds.bounder import Bounder
from unsplit._bounds.first import first_bounds
from unsplit._bounds.limits import whole_cost

__all__ = ["Bounder", "first_bounds", "whole_cost"]
