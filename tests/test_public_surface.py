import importlib
import pkgutil
import re

import kushare
import public_surface
from public_surface import ROOT


def test_nothing_public_has_changed_or_gone_and_nothing_is_unpinned():
    current, pinned = public_surface.surface(), public_surface.pinned()
    # An argument that was required may gain a default.
    as_required = {re.sub(r"=.*\)", ")", line) for line in current}
    assert not pinned - current - as_required, "users rely on these: restore them"
    assert not current - pinned, "if these are meant to be public, run tests/public_surface.py"


def test_every_other_module_is_private():
    found = {
        m.name for m in pkgutil.walk_packages(kushare.__path__, "kushare.") if "._" not in m.name
    }
    assert found == {*public_surface.MODULES[1:], "kushare.cli", "kushare.errors"}
    assert importlib.import_module("kushare.cli").__all__ == ["main"]


def test_each_public_module_shows_only_what_is_public():
    for name in public_surface.MODULES[1:]:
        module = importlib.import_module(name)
        assert (ROOT / "docs" / "api" / f"{name.partition('.')[2]}.md").exists()
        if hasattr(module, "__path__"):
            assert dir(module) == sorted(module.__all__)
