import subprocess
import sys

import pytest

from kushare import InputError
from kushare._base import memory

GIB = 1 << 30


@pytest.mark.parametrize(
    ("own", "folder", "files"),
    [
        ("0::/jobs/7", "jobs", ("memory.max", "memory.current", "inactive_file")),
        (
            "4:memory:/jobs/7",
            "memory/jobs/7",
            ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
        ),
    ],
)
def test_a_control_group_leaves_its_limit_less_its_use(tmp_path, monkeypatch, own, folder, files):
    monkeypatch.setattr(memory, "_PROC", tmp_path / "proc")
    monkeypatch.setattr(memory, "_CGROUP", tmp_path / "cgroup")
    (tmp_path / "proc/self").mkdir(parents=True)
    (tmp_path / "proc/self/cgroup").write_text(own)
    (group := tmp_path / "cgroup" / folder).mkdir(parents=True)
    (group / files[0]).write_text(str(4 * GIB))
    (group / files[1]).write_text(str(7 * GIB // 2))
    (group / "memory.stat").write_text(f"{files[2]} {GIB // 2}")
    memory.require_memory("this", 0.9 * GIB)
    with pytest.raises(InputError, match=r"room for 1\.00 GiB more"):
        memory.require_memory("this", 1.1 * GIB)


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize("limit", ["RLIMIT_AS", "RLIMIT_DATA"])
def test_what_the_process_holds_counts_against_its_limit(limit):
    code = f"""
import resource, numpy as np
from kushare import bo1293
resource.setrlimit(resource.{limit}, (8 << 30, 8 << 30))
held = np.empty(5 << 27)
bo1293.interference_db(bo1293.Carrier(), bo1293.Carrier(), np.broadcast_to(0.0, 4 << 27))
"""
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert "InputError: a result of shape (536870912,) needs 4.00 GiB" in run.stderr
