"""How a message quotes a user's text, and offers only the options that its reader can give."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple


class _Offer(NamedTuple):
    flags: frozenset[str] | None
    is_command: bool


_IN_PYTHON = _Offer(None, is_command=False)
_OFFER = ContextVar("offer", default=_IN_PYTHON)


@contextmanager
def _offered(offer: _Offer) -> Iterator[None]:
    token = _OFFER.set(offer)
    try:
        yield
    finally:
        _OFFER.reset(token)


@contextmanager
def offering(flags: Collection[str]) -> Iterator[None]:
    """Run a command that has these flags, such as ``--sheet``."""
    with _offered(_Offer(frozenset(flags), is_command=True)):
        yield


@contextmanager
def without_options(*but: str) -> Iterator[None]:
    """Read a file to which the caller's options do not apply, but for those named."""
    kept = frozenset(_flag(name) for name in but if is_offered(name))
    with _offered(_OFFER.get()._replace(flags=kept)):
        yield


def _flag(name: str) -> str:
    return "--map" if name == "columns" else "--" + name.replace("_", "-")


def is_command() -> bool:
    return _OFFER.get().is_command


def is_offered(name: str) -> bool:
    flags = _OFFER.get().flags
    return flags is None or _flag(name) in flags


def option(name: str, value: object = None) -> str:
    """Spell an option as ``--unit db``; outside a command, ``(unit='db')`` follows."""
    if (name, value) == ("percent", False):
        return _spelt("--fraction", "percent=False")
    if value is None:
        return _spelt(_flag(name), f"{name}=")
    return _spelt(_flag(name) + ("" if value is True else f" {value}"), f"{name}={value!r}")


def map_option(name: str, header: str) -> str:
    """Spell one entry of a mapping of columns, ready to be pasted."""
    import shlex

    return _spelt(f"--map {shlex.quote(f'{name}={header}')}", f"columns={{{name!r}: {header!r}}}")


def _spelt(flag: str, keyword: str) -> str:
    return flag if is_command() else f"{flag} ({keyword})"


def remedy(text: str, name: str, value: object = None, *, otherwise: str = "") -> str:
    """Put an option into ``text`` at ``{}``; where it cannot be given, advise ``otherwise``."""
    return text.replace("{}", option(name, value)) if is_offered(name) else otherwise


def shown(cell: object) -> str:
    """Quote a user's text in a message, short and without control characters."""
    text = str(cell)
    return repr(text if len(text) <= 60 else text[:57] + "...")
