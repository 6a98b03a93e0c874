"""What describes a satellite system: catalogues of element sets, and the files of its filing."""

from kushare.io._orbits._catalogues import read_constellation
from kushare.io._orbits._operating_parameters import read_operating_parameters
from kushare.io._orbits._pfd_masks import read_pfd_mask

__all__ = ["read_constellation", "read_operating_parameters", "read_pfd_mask"]
