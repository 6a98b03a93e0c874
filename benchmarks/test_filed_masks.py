"""Reading a filed pfd mask of 100 MB, against streaming it with the standard library."""

from array import array
from xml.etree import ElementTree

import numpy as np
import pytest

from kushare import io


@pytest.fixture(scope="module", params=["full", "sparse"])
def mask_file(request, size, tmp_path_factory):
    """179 latitudes. In the sparse file each row has its own values of c, the hardest case."""
    random = np.random.default_rng(0)
    path = tmp_path_factory.mktemp("mask") / f"{request.param}.xml"
    latitudes, b_deg, c_deg = range(-89, 90, size(1, 20)), range(-60, 61), np.arange(-77.0, 78.0)
    with path.open("w") as file:
        file.write('<satellite_system>\n<pfd_mask mask_id="1" type="azimuth_elevation">\n')
        for latitude in latitudes:
            file.write(f' <by_a a="{latitude}">\n')
            for b in b_deg:
                angles = c_deg + (request.param == "sparse") * random.uniform(0, 0.9, len(c_deg))
                pairs = np.column_stack([angles, random.uniform(-180, -135, len(c_deg))])
                row = '  <pfd c="%.2f">%.2f</pfd>\n' * len(c_deg) % tuple(pairs.ravel().tolist())
                file.write(f' <by_b b="{b}">\n{row} </by_b>\n')
            file.write(" </by_a>\n")
        file.write("</pfd_mask>\n</satellite_system>\n")
    yield path
    path.unlink()


def read_with_iterparse(path):
    """Take the numbers, with no checks."""
    angles, levels = array("d"), array("d")
    for _, element in ElementTree.iterparse(path):
        if element.tag == "by_b":
            angles.extend([float(value.get("c")) for value in element])
            levels.extend([float(value.text) for value in element])
            element.clear()
    return angles, levels


def test_reading_a_mask(compare, extra_memory, mask_file):
    size_bytes = mask_file.stat().st_size
    work = f"bytes of a {mask_file.stem} pfd mask"
    extra_memory(work, lambda: io.read_pfd_mask(mask_file), items=size_bytes)
    mask, (_, levels) = compare(
        work,
        "ElementTree.iterparse",
        lambda: io.read_pfd_mask(mask_file),
        lambda: read_with_iterparse(mask_file),
        items=size_bytes,
        rounds=1,
    )
    summary = mask.to_dict()
    assert (summary["value_count"], summary["peak_pfd_dbw_m2"]) == (len(levels), max(levels))
