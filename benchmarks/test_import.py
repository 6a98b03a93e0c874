import subprocess
import sys

import pytest


@pytest.mark.parametrize(
    ("contender", "modules"), [("kushare", "kushare.bo1293, kushare.f1494"), ("NumPy", "numpy")]
)
def test_import(measure, contender, modules):
    command = [sys.executable, "-c", f"import {modules}"]
    done = measure(
        "start and import", contender, lambda: subprocess.run(command), items=1, rounds=10
    )
    assert done.returncode == 0
