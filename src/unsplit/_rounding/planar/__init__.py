"""Rounding a planar flow: rotation, wiring, lanes, selection, tracing.

V. Traub, L. Vargas Koch and R. Zenklusen, *Single-Source Unsplittable Flows in Planar Graphs*,
arXiv:2308.02651. docs/internals/method.md has the design and where it departs from the paper.
"""

from unsplit._rounding.planar.rotation import find_rotation, with_rotation
from unsplit._rounding.planar.theorems import PlanarFlow

__all__ = ["PlanarFlow", "find_rotation", "with_rotation"]
