"""Which layer of a map file, and which of its features, the user wants."""

import unicodedata
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from difflib import get_close_matches
from typing import TypeAlias

from kushare._base.advice import shown
from kushare._base.checks import instance
from kushare._maps.geojson import Feature
from kushare.errors import InputError

Where: TypeAlias = Mapping[str, object] | Sequence[str] | str

_MOST_LISTED = 20


class Choice:
    """``role`` is ``area`` or ``zones``, as the command's flags begin."""

    def __init__(self, role: str, source: str, where: Where | None, layer: str | None) -> None:
        self.source, self._role = source, role
        self.layer = None if layer is None else instance("layer", layer, str)
        self.where = self._conditions(where)

    def option(self, name: str, value: str = "") -> str:
        """Spell an option for both kinds of user."""
        return f"--{self._role}-{name.replace('_', '-')}{value and ' '}{value} ({name}=)"

    def _conditions(self, where: Where | None) -> dict[str, list[object]]:
        conditions: dict[str, list[object]] = {}
        if isinstance(where, Mapping):
            for name, given in where.items():
                values = (
                    [given] if isinstance(given, str) or not isinstance(given, Iterable) else given
                )
                conditions[str(name)] = list(values)
            return conditions
        for text in where if isinstance(where, list | tuple) else [where] * (where is not None):
            name, equals, value = str(text).partition("=")
            if not (isinstance(text, str) and equals and name.strip()):
                raise InputError(f"{self.option('where')} is {text!r}; write it as NAME=VALUE")
            same = (known for known in conditions if folded(known) == folded(name))
            conditions.setdefault(next(same, name.strip()), []).append(value.strip().strip("'\""))
        return conditions

    def description(self) -> str:
        """Name the file, and what was taken of it."""
        terms = [f"{name} = {' or '.join(map(str, values))}" for name, values in self.where.items()]
        terms = [f"layer {self.layer}"] * (self.layer is not None) + terms
        return self.source + f" ({', '.join(terms)})" * bool(terms)

    def layer_among(self, layers: Sequence[str], of_polygons: Sequence[str] = ()) -> str:
        """Return the layer that is asked for, the only one, or the only one of polygons."""
        if not layers:
            raise InputError(f"{self.source} holds no layer with a geometry")
        if self.layer is None:
            if len(layers) > 1 and len(of_polygons) != 1:
                raise InputError(
                    f"{self.source} has the layers {listed(layers)}; choose one with "
                    f"{self.option('layer', 'NAME')}"
                )
            return (of_polygons or layers)[0]
        for layer in sorted(layers, key=lambda layer: layer != self.layer):
            if folded(layer) == folded(self.layer):
                return layer
        raise InputError(f"{self.source} has no layer {shown(self.layer)}; it has {listed(layers)}")

    def notes_on_layer(self, layer: str, layers: int) -> list[str]:
        """Say which layer was read, where the user named none of several."""
        note = f"Of {self.source}, only the layer of polygons was read: {layer}."
        return [note] * (self.layer is None and layers > 1)

    def refuse_layer(self) -> None:
        """For a format that has no layers."""
        if self.layer is not None:
            raise InputError(f"{self.source} has no layers; leave out {self.option('layer')}")

    def among(self, features: list[Feature]) -> list[Feature]:
        """Keep the features that have one of the values of each attribute.

        Every value must find a feature: a misspelt country would shrink the area in silence.
        """
        for name, values in self.where.items():
            held = self.values_of(name, features, "where")
            keys = list(map(folded, held))
            for value in values:
                if folded(value) not in keys:
                    texts = sorted({str(one) for one in held if one is not None})
                    raise InputError(
                        f"no feature of {self.source} has {name} = {shown(value)}"
                        f"{' among those chosen' * (len(self.where) > 1)}; {_hint(value, texts)}"
                    )
            wanted = set(map(folded, values))
            features = [one for one, key in zip(features, keys, strict=True) if key in wanted]
        return features

    def values_of(self, attribute: str, features: list[Feature], option: str) -> list[object]:
        """Return an attribute of each feature, whatever the letter case of its name."""
        names = list(dict.fromkeys(name for one in features for name in one.properties))
        spellings = [name for name in names if name == attribute]
        spellings += [name for name in names if folded(name) == folded(attribute)]
        if features and not spellings:
            advice = f"name one of {listed(names)} in {self.option(option)}"
            raise InputError(
                f"the features of {self.source} have no attribute {shown(attribute)}; "
                + (advice if names else "they have none at all")
            )
        return [
            next((one.properties[name] for name in spellings if name in one.properties), None)
            for one in features
        ]


def folded(value: object) -> str:
    """Spell a name or a value one way: in lower case, and 380, 380.0 and "380" alike."""
    text = unicodedata.normalize("NFC", str(value)).strip().casefold()
    with suppress(ValueError):
        return f"{float(text) + 0.0:.15g}"
    return text


def listed(names: Collection[object]) -> str:
    more = f" and {len(names) - _MOST_LISTED:,} more" * (len(names) > _MOST_LISTED)
    return ", ".join(map(shown, list(names)[:_MOST_LISTED])) + more


def _hint(value: object, texts: list[str]) -> str:
    spelt = {text.casefold(): text for text in texts[:10_000]}
    close = get_close_matches(str(value).casefold(), spelt, 1, 0.75)
    return f"did you mean {shown(spelt[close[0]])}?" if close else f"there are {listed(texts)}"
