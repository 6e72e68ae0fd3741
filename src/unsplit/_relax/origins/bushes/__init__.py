"""Each origin's flow on a *bush*: an acyclic subgraph that reaches all its terminals."""

from unsplit._relax.origins.bushes.decomposition import pool_of
from unsplit._relax.origins.bushes.growth import regrown
from unsplit._relax.origins.bushes.links import flow_from, links_of
from unsplit._relax.origins.bushes.pressure import DAMPING, Rows
from unsplit._relax.origins.bushes.shape import Bushes
from unsplit._relax.origins.bushes.sweeps import sweep

__all__ = ["DAMPING", "Bushes", "Rows", "flow_from", "links_of", "pool_of", "regrown", "sweep"]
