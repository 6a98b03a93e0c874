import pytest

from kushare.io import read_interference


@pytest.fixture
def write(tmp_path):
    """Write text or bytes to a file, whose suffix tells the readers nothing."""

    def write(content, name="run.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def read(write):
    return lambda content, **options: read_interference(write(content), **options)
