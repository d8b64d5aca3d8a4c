"""The `layouts` of a study file: built-in names, files and generated families, with site rules."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from prnopt import formats
from prnopt.formats.fields import Field, naming
from prnopt.formats.json_layout import RULE_KEYS, apply_rules
from prnopt.generate import generate
from prnopt.model import Layout
from prnopt.studies.axes import axis, crossed, seeds, size
from prnopt.studies.job import layout_digest

_READING: dict[str, Callable[[Field], Any]] = {
    "units": Field.text,
    "wall_layers": lambda field: [layer.text() for layer in axis(field)],
    "door_layers": lambda field: [layer.text() for layer in axis(field)],
    "level": lambda field: str(field.value),
    "doors": Field.text,
    "scale": lambda field: field.value if isinstance(field.value, str) else field.positive(),
    "page": Field.whole,
    "layer_heights": lambda field: field.entries(Field.number),
    "heights": Field.flag,
    "crop": lambda field: [corner.number() for corner in field.items()],
}
_SIZES = ("width", "height", "density", "clutter_height")
_AT_HEIGHT = ", PRNs at "


def count_layouts(field: Field) -> int:
    """Without reading or generating any."""
    return sum(
        (size(_family_axes(entry)) if _is_family(entry) else 1) * len(_at_each_height(entry))
        for entry in axis(field)
    )


def name_without_height(name: str) -> str:
    """The name that the layouts of an entry with several mounting heights have in common."""
    return name.partition(_AT_HEIGHT)[0]


class Layouts:
    """Reads each entry once, and gives layouts that differ names that differ."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._read: dict[str, list[tuple[Layout, str]]] = {}
        self._named: dict[str, str] = {}

    def of(self, field: Field) -> list[tuple[Layout, str]]:
        """Each layout, with the digest of its content."""
        if field.place not in self._read:
            layouts = [layout for entry in axis(field) for layout in self._sweep(entry)]
            self._read[field.place] = [self._distinct(layout) for layout in layouts]
        return self._read[field.place]

    def _distinct(self, layout: Layout) -> tuple[Layout, str]:
        content, name, copy = layout_digest(layout), layout.name, 1
        while self._named.setdefault(name, content) != content:
            copy += 1
            name = f"{layout.name} ({copy})"
        return (layout if copy == 1 else replace(layout, name=name)), content

    def _sweep(self, entry: Field) -> list[Layout]:
        """An entry's layouts at each of its mounting heights."""
        entries = _at_each_height(entry)
        layouts = [layout for one in entries for layout in self._entry(one)]
        if len(entries) == 1:
            return layouts
        return [replace(one, name=f"{one.name}{_AT_HEIGHT}{one.mount_height:g} m") for one in layouts]

    def _entry(self, entry: Field) -> list[Layout]:
        if isinstance(entry.value, str):
            with naming(entry.place):
                return [formats.read(self._located(entry.value))]
        if not isinstance(entry.value, dict):
            raise entry.wrong('a name, a file, { file = "..." } or { family = "..." }')
        if _is_family(entry):
            entry.only(("family", *_SIZES, "seeds", *RULE_KEYS))
            return [self._ruled(_generated(values), entry) for values in crossed(_family_axes(entry))]
        entry.only(("file", "family", "name", *_READING, *RULE_KEYS))
        options = {key: convert(entry[key]) for key, convert in _READING.items() if entry[key].given}
        source = self._located(entry["file"].text())
        with naming(entry.place):
            layout = formats.read(source, **options)
        return [self._ruled(replace(layout, name=entry["name"].otherwise(layout.name).text()), entry)]

    def _located(self, name: str) -> str | Path:
        """A file beside the study, else a built-in layout's name."""
        path = self._folder / name
        built_in = name.lower() in formats.instance_names() and not path.is_file()
        return name if built_in or not (path.suffix or path.exists()) else path

    def _ruled(self, layout: Layout, entry: Field) -> Layout:
        rules = {key: entry[key].value for key in RULE_KEYS if entry[key].given}
        for key in ("mount", "existing"):
            if isinstance(rules.get(key), str) and rules[key] not in ("anywhere", "walls"):
                with naming(entry[key].place):
                    prns = formats.read_prns(self._folder / rules[key], layout)
                rules[key] = [[prn.x, prn.y] for prn in prns]
        with naming(entry.place):
            return apply_rules(layout, Field(rules), "m") if rules else layout


def _at_each_height(entry: Field) -> list[Field]:
    """A list for `mount_height` is an axis."""
    if not isinstance(entry.value, dict) or not isinstance(entry["mount_height"].value, list):
        return [entry]
    heights = axis(entry["mount_height"])
    return [Field(entry.value | {"mount_height": height.number()}, entry.place) for height in heights]


def _is_family(entry: Field) -> bool:
    return isinstance(entry.value, dict) and entry["family"].given


def _family_axes(entry: Field) -> dict[str, Field]:
    sizes = {key: entry[key] for key in ("family", *_SIZES) if entry[key].given}
    return sizes | {"seed": Field(seeds(entry["seeds"]), entry["seeds"].place)}


def _generated(values: dict[str, Field]) -> Layout:
    family = values["family"].text()
    sizes = {key: values[key].positive() for key in _SIZES if key in values}
    with naming(", ".join(values[key].place for key in ("family", *sizes))):
        return generate(family, seed=values["seed"].value, **sizes)
