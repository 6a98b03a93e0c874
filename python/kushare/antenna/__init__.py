"""Antenna patterns: gain against the angle from the axis, the same all round that axis."""

from kushare.antenna._patterns import (
    DIAMETER as DIAMETER,
    F699,
    F1245,
    GAIN as GAIN,
    TABLE_ANGLE as TABLE_ANGLE,
    Appendix7,
    Omnidirectional,
    Pattern,
    Tabulated,
    from_name as from_name,
    gain_of_pieces as gain_of_pieces,
    highest_gain_of_pieces as highest_gain_of_pieces,
    name_of as name_of,
    pieces_of as pieces_of,
)

__all__ = ["F699", "F1245", "Appendix7", "Omnidirectional", "Pattern", "Tabulated"]


# A name imported `as` itself is for kushare's other packages. Only `__all__` is public.
def __dir__() -> list[str]:
    return __all__
