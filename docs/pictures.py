"""The manual's pictures, drawn from the examples."""

import contextlib
from io import StringIO
from pathlib import Path

from matplotlib.figure import Figure

from kushare import io, plot
from kushare.cli import main

ROOT = Path(__file__).parents[1]
COMMANDS = {
    "mask.png": "mask --symbol-rate-mbaud 27.5 --offset-mhz 38.36",
    "margins.png": "margins examples/plan-assignments.csv examples/plan-entries.csv",
    "footprints.png": "plan examples/beams-assignments.csv examples/beams.csv "
    "examples/beams-points.csv",
    "exceedance.png": "assess examples/interference.csv",
    "simulation.png": "simulate examples/walker-shell.toml",
    "links.png": "links examples/links.toml examples/links.csv",
    "coordination.png": "coordinate examples/stations.csv examples/corsica.geojson --region 1 "
    "--frequency-ghz 12.015 --orbital-longitude-deg -7",
}
DRAWINGS = {
    "pfd-mask.png": lambda ax: plot.pfd_mask(
        io.read_pfd_mask(ROOT / "examples/pfd-mask.xml"), latitude_deg=30, ax=ax
    ),
}


def draw_all(folder):
    folder.mkdir(exist_ok=True)
    for name, draw in DRAWINGS.items():
        figure = Figure((8, 4.8), layout="constrained")
        draw(figure.subplots())
        figure.savefig(folder / name, dpi=150, bbox_inches="tight")
    for name, command in COMMANDS.items():
        with contextlib.chdir(ROOT), contextlib.redirect_stdout(StringIO()):
            try:
                main([*command.split(), "--plot", str(folder / name)])
            except SystemExit as stop:
                if stop.code:
                    raise RuntimeError(f"kushare {command} ended with {stop.code}") from None
