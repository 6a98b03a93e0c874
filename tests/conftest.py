from dataclasses import dataclass
from json import loads

import pytest
from hypothesis import HealthCheck, settings

from kushare import _core
from kushare.cli import main

settings.register_profile(
    "kushare",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("kushare")


@pytest.fixture(params=_core.simd_targets())
def simd(request):
    """Run a test on each instruction set that this machine has."""
    before = _core.simd_target()
    _core.use_simd_target(request.param)
    yield request.param
    _core.use_simd_target(before)


@dataclass
class Run:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return loads(self.out, parse_constant=lambda name: pytest.fail(f"{name} is not JSON"))


@pytest.fixture
def cli(capsys):
    """Run the command line in this process; a traceback fails the test."""

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        ran = Run(stop.value.code or 0, *capsys.readouterr())
        assert "Traceback" not in ran.err, ran.err
        return ran

    return run
