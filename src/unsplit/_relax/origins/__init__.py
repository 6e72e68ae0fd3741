"""The fractional flow of several origins. Floats find it, and then it is made exact."""

from unsplit._relax.origins.allowance import Allowance
from unsplit._relax.origins.layers import Layers, layers_of
from unsplit._relax.origins.relaxation import relax_origins

__all__ = ["Allowance", "Layers", "layers_of", "relax_origins"]
