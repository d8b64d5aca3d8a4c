"""A .json file may hold a layout, a result or GeoJSON. Its keys tell which."""

from __future__ import annotations

from pathlib import Path

from prnopt.formats import json_layout
from prnopt.formats.fields import Field
from prnopt.formats.options import refuse_other_options
from prnopt.formats.reading import PlanWarning, Reading, ReadOptions
from prnopt.formats.result_file import layout_from_field
from prnopt.formats.text import read_json
from prnopt.model import InputError


def read(path: Path, options: ReadOptions) -> Reading:
    document = read_json(path)
    if isinstance(document, list) and document:
        # A bare list is the outline, or a list of rings with the outline first.
        first = document[0]
        nested = isinstance(first, list) and first and isinstance(first[0], list | dict)
        document = {"outline": first, "obstacles": document[1:]} if nested else {"outline": document}
    if not isinstance(document, dict):
        raise InputError('a layout is an object, such as {"outline": [[0, 0], [4, 0], [4, 3], [0, 3]]}')
    if "outline" not in document and "parts" not in document:
        if "type" in document or path.name.lower() == "manifest.json":
            from prnopt.formats.geojson import read as read_geojson

            return read_geojson(path, options)
        if "layout" in document:
            refuse_other_options(options, (), "a result file")
            layout = layout_from_field(Field(document))
            return Reading(layout, "result file", warnings=tuple(map(PlanWarning, layout.warnings)))
    refuse_other_options(options, ("units",), "a JSON layout")
    return json_layout.read_document(Field(document), path.stem, options.units)
