"""Pictures of results, with the ``plot`` extra.

Each function draws on the matplotlib axes ``ax``, or on a new figure, and returns the axes.
"""

from kushare.plot._interference import convergence, exceedance, fdp_by_azimuth
from kushare.plot._map import coordination
from kushare.plot._margins import margins
from kushare.plot._mask import mask

__all__ = ["convergence", "coordination", "exceedance", "fdp_by_azimuth", "margins", "mask"]
