import subprocess
import sys

import pytest


def python(*arguments):
    return lambda: subprocess.run([sys.executable, *arguments], capture_output=True).returncode


@pytest.mark.parametrize(
    ("work", "arguments", "targets"),
    [
        ("start and import", ["-c", "import kushare.bo1293, kushare.f1494"], {}),
        (
            "kushare mask, whole process",
            ["-m", "kushare", "mask", "--offset-mhz", "38.36"],
            {"must": 1 / 2.5, "aim": 1 / 1.5},
        ),
    ],
)
def test_start(compare, work, arguments, targets):
    calls = python(*arguments), python("-c", "import numpy")
    assert compare(work, "import numpy", *calls, items=1, rounds=15, **targets) == (0, 0)
