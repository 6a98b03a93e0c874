"""One table of a filed pfd mask."""

from typing import TYPE_CHECKING

import numpy as np

from kushare._base.checks import FloatArray, Numbers, instance
from kushare.ngso import ANGLE_NAMES, MASK_LATITUDE, SILENCE_DB, PfdMask, grids_of
from kushare.plot._axes import as_label, axes_for

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_EVEN_POINTS = 241
_MOST_NODES = 800
_RANGE_DB = 60.0
_SILENT_COLOUR = "#e4e4e4"


def pfd_mask(mask: PfdMask, *, latitude_deg: Numbers = 0.0, ax: "Axes | None" = None) -> "Axes":
    """Draw the table of a filed mask that is nearest to a latitude, as a simulation reads it.

    The colours span at most 60 dB from the mask's peak; anything lower, silence included, is grey.
    """
    grids = grids_of(instance("mask", mask, PfdMask))
    table = int(grids.table_at(MASK_LATITUDE.scalar("latitude_deg", latitude_deg)))
    latitude = float(grids.latitudes_deg[table])
    b_deg, c_deg = map(_axis, grids.table_nodes(table)[:2])
    levels = grids.level_db(latitude, b_deg[:, None], c_deg)
    # One scale serves every latitude, so that their pictures can be compared.
    top = grids.peak_db
    faintest = np.min(grids.levels_db, where=grids.levels_db > SILENCE_DB, initial=top - 1)
    bottom = max(faintest, top - _RANGE_DB)

    ax = axes_for(ax)
    b_name, c_name = ANGLE_NAMES[mask.kind]
    visible = np.ma.masked_less(levels, max(bottom - 1e-9, SILENCE_DB))
    # Both are drawn as the satellite sees them, with east-west across.
    if mask.kind == "alpha_deltaLongitude":
        across, upward, labels = c_deg, b_deg, (c_name, f"{b_name}, from the geostationary arc")
    else:
        across, upward, visible = b_deg, c_deg, visible.T
        labels = (
            f"{b_name.capitalize()} at the satellite",
            f"{c_name.capitalize()} at the satellite",
        )
    mesh = ax.pcolormesh(across, upward, visible, vmin=bottom, vmax=top, rasterized=True)
    ax.figure.colorbar(mesh, ax=ax, label=f"pfd, dB(W/m²) in {mask.bandwidth_khz:g} kHz")
    name = "pfd mask" if mask.mask_id is None else f"pfd mask {mask.mask_id}"
    owner = f" of {as_label(mask.system)}" if mask.system else ""
    ax.set(
        title=f"{name}{owner}, satellite at latitude {latitude:g}°",
        xlabel=f"{labels[0]}, °",
        ylabel=f"{labels[1]}, °",
        facecolor=_SILENT_COLOUR,
    )
    return ax


def _axis(nodes_deg: FloatArray) -> FloatArray:
    """Return even angles over the table's range, and its own, so that no narrow peak is lost."""
    own = np.unique(nodes_deg)
    low, high = (own[0], own[-1]) if len(own) > 1 else (-90.0, 90.0)
    if len(own) > _MOST_NODES:
        return np.linspace(low, high, 2 * _MOST_NODES)
    return np.union1d(own, np.linspace(low, high, _EVEN_POINTS))
