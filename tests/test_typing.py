"""What a user's type checker sees."""

import subprocess
import sys
from pathlib import Path

import kushare

PROGRAM = """
import numpy as np
from typing import assert_type
import kushare
from kushare import antenna, ap30, bo1293, f1494, geometry

carrier = bo1293.Carrier(27.5)
assert_type(carrier.symbol_rate_mbaud, float)
assert_type(bo1293.interference_db(carrier, bo1293.Carrier.linear(), 38), float)
assert_type(bo1293.required_offset_mhz(carrier, carrier, level_db=-30), float)
assert_type(bo1293.discrimination(carrier, carrier, 1.0).discrimination_db, float)
assert_type(bo1293.margins(ci_up_db=30, ci_down_db=25, pr_overall_db=21, x_db=1).oepm_db, float)
assert_type(kushare.bo1293.combine_db(30, 30), float)
assert_type(f1494.assess([-20.0]).fdp_percent, float)
assert_type(f1494.Link.preset("national-37").fade_percent(10), float)
assert_type(antenna.F699(max_gain_dbi=40).gain_dbi(3), float)
assert_type(geometry.off_axis_deg(1, 2, axis_azimuth_deg=0, axis_elevation_deg=0), float)
path = ap30.Path.from_segments([("A2", 200)])
assert_type(ap30.path_loss(path, frequency_ghz=12, latitude_deg=45).loss_db, float)

# An ignore that is not needed is itself an error, so these must be refused.
level: float = bo1293.interference_db(carrier, carrier, np.zeros(3))  # type: ignore[assignment]
level = bo1293.interference_db(bo1293.Carrier([1, 2]), carrier, 0)  # type: ignore[assignment]
bo1293.combine_db(None, 3)  # type: ignore[call-overload]
"""


def test_a_scalar_call_is_a_float(tmp_path):
    (tmp_path / "program.py").write_text(PROGRAM)
    (tmp_path / "kushare").symlink_to(Path(kushare.__file__).parent)
    # Only the program is judged, and only NumPy's types are needed for that.
    (tmp_path / "mypy.ini").write_text(
        "[mypy]\nstrict = True\nfollow_imports = skip\n"
        "[mypy-kushare.*,numpy.*]\nfollow_imports = silent\n"
    )
    command = [sys.executable, "-m", "mypy", "--cache-dir", "cache", "program.py"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr
