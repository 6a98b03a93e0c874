"""The exceptions and the warning that kushare raises."""

__all__ = ["InputError", "KushareError", "KushareWarning", "MissingExtraError"]


class KushareError(Exception):
    """Base of every error that kushare raises on purpose."""


class InputError(KushareError, ValueError):
    """An argument or a file cannot be used; the message says which, and what is allowed."""


class MissingExtraError(KushareError, ImportError):
    """An optional dependency is not installed; the message says how to install it."""


class KushareWarning(UserWarning):
    """The calculation ran, but something about its input deserves a second look."""
