"""Reading a filed pfd mask of 100 MB, against streaming it with the standard library."""

from array import array
from xml.etree import ElementTree

import numpy as np
import pytest

from kushare import io


def write_mask(path, latitudes, *, sparse):
    """Write 0.6 MB a latitude. A sparse row has its own values of c, which is the hardest case."""
    random = np.random.default_rng(0)
    b_deg, c_deg = range(-60, 61), np.arange(-77.0, 78.0)
    with path.open("w") as file:
        file.write('<satellite_system>\n<pfd_mask mask_id="1" type="azimuth_elevation">\n')
        for latitude in latitudes:
            file.write(f' <by_a a="{latitude}">\n')
            for b in b_deg:
                angles = c_deg + sparse * random.uniform(0, 0.9, len(c_deg))
                pairs = np.column_stack([angles, random.uniform(-180, -135, len(c_deg))])
                row = '  <pfd c="%.2f">%.2f</pfd>\n' * len(c_deg) % tuple(pairs.ravel().tolist())
                file.write(f' <by_b b="{b}">\n{row} </by_b>\n')
            file.write(" </by_a>\n")
        file.write("</pfd_mask>\n</satellite_system>\n")
    return path.stat().st_size


def read_with_iterparse(path):
    """Take the numbers, with no checks."""
    angles, levels = array("d"), array("d")
    for _, element in ElementTree.iterparse(path):
        if element.tag == "by_b":
            angles.extend([float(value.get("c")) for value in element])
            levels.extend([float(value.text) for value in element])
            element.clear()
    return angles, levels


@pytest.mark.parametrize("form", ["full", "sparse"])
def test_reading_a_mask(compare, extra_memory, size, tmp_path, form):
    whole, part, sparse = tmp_path / "whole.xml", tmp_path / "part.xml", form == "sparse"
    latitudes = range(-89, 90, size(1, 20))
    whole_bytes = write_mask(whole, latitudes, sparse=sparse)
    part_bytes = write_mask(part, latitudes[:9], sparse=sparse)
    work = f"bytes of a {form} pfd mask"
    extra_memory(work, lambda: io.read_pfd_mask(whole), items=whole_bytes)
    mask, (angles, levels) = compare(
        work,
        "ElementTree.iterparse",
        lambda: io.read_pfd_mask(whole),
        lambda: read_with_iterparse(part),
        items=whole_bytes,
        their_items=part_bytes,
        rounds=3,
    )
    whole.unlink()
    first_row = mask.pfd_dbw_m2(latitude_deg=-89, b_deg=-60, c_deg=angles[:155])
    assert first_row.tolist() == levels[:155].tolist()
