import importlib
import pkgutil

import api_pages
import kushare


def test_nothing_public_has_changed_or_gone_and_nothing_is_unpinned():
    current, pinned = api_pages.surface(), api_pages.pinned()
    assert not pinned - current, "users rely on these: restore them"
    assert not current - pinned, "if these are meant to be public, run tests/api_pages.py"


def test_every_other_module_is_private():
    found = {
        m.name for m in pkgutil.walk_packages(kushare.__path__, "kushare.") if "._" not in m.name
    }
    assert found == {*api_pages.MODULES[1:], "kushare.cli", "kushare.errors"}
    assert importlib.import_module("kushare.cli").__all__ == ["main"]


def test_the_reference_is_current():
    assert api_pages.REFERENCE.read_text(encoding="utf-8") == api_pages.reference(), (
        "run tests/api_pages.py"
    )
