"""The systems of a run: each is a constellation with its own emission."""

import operator
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import TypeAlias

from kushare._base.checks import instance
from kushare.errors import InputError
from kushare.ngso._emissions.emission import Emission
from kushare.ngso._orbits.constellation import Constellation

Constellations: TypeAlias = Constellation | Sequence[Constellation] | Mapping[str, Constellation]
Emissions: TypeAlias = Emission | Sequence[Emission] | Mapping[str, Emission]


@dataclass(frozen=True)
class System:
    name: str
    constellation: Constellation
    emission: Emission


Systems: TypeAlias = tuple[System, ...]


def systems_of(constellation: Constellations, emission: Emissions) -> Systems:
    """Pair constellations with emissions, by name or in order; one emission serves for all."""
    if isinstance(constellation, Constellation) and isinstance(emission, Emission):
        return (System("system 1", constellation, emission),)
    fleets = _named("constellation", constellation)
    emissions = _named("emission", emission)
    if isinstance(emission, Emission):
        emissions = dict.fromkeys(fleets, emission)
    elif isinstance(emission, Mapping) != isinstance(constellation, Mapping):
        instance("emission", next(iter(emissions.values())), Emission)
        raise InputError(
            "give several constellations and their emissions both as lists, or both by name"
        )
    if fleets.keys() != emissions.keys():
        raise InputError(
            f"the constellations are {', '.join(fleets)} and the emissions are "
            f"{', '.join(emissions)}; each system needs one of each"
        )
    where = {name: f" of {name}" * (len(fleets) > 1) for name in fleets}
    systems = tuple(
        System(
            name,
            instance(f"constellation{where[name]}", fleet, Constellation),
            instance(f"emission{where[name]}", emissions[name], Emission),
        )
        for name, fleet in fleets.items()
    )
    joined(systems)  # refuses a satellite that would count twice
    return systems


def joined(systems: Systems) -> Constellation:
    """Return all the satellites, in the order in which the kernels number them."""
    return reduce(operator.add, (system.constellation for system in systems))


def without(systems: Systems, names: Collection[str]) -> Systems:
    """Return the systems less the element sets of these names."""

    def thinned(fleet: Constellation) -> Constellation:
        own = [name for name in fleet.names if name in names]
        return fleet.without(own) if own else fleet

    return tuple(replace(one, constellation=thinned(one.constellation)) for one in systems)


def _named(argument: str, given: object) -> dict[str, object]:
    if isinstance(given, Mapping):
        named = {instance(f"each name in {argument}", k, str): one for k, one in given.items()}
    else:
        listed = given if isinstance(given, list | tuple) else [given]
        named = {f"system {number}": one for number, one in enumerate(listed, 1)}
    if not named:
        raise InputError(f"{argument} is empty")
    return named
