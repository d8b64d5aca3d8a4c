"""An export overlays a plan, and is easily given the plan's name. It must not replace the plan."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from pathlib import Path

from prnopt.formats.text import MAX_TEXT_BYTES, read_json, read_text, read_yaml
from prnopt.model import InputError

_FORMAT_BY_ENDING = {".dxf": "dxf", ".geojson": "geojson", ".yaml": "bitcraze", ".yml": "bitcraze"}


def check_replaceable(path: Path, format: str, plan_name: str) -> None:
    """Refuse to write over a drawing or a map that holds anything but an earlier export.

    A table is replaced freely, unless it has the plan's own name.
    """
    if not path.is_file() or path.stat().st_size == 0:
        return
    format = _FORMAT_BY_ENDING.get(path.suffix.lower(), format)
    if format in ("dxf", "geojson") or path.stem == plan_name:
        foreign = path.stat().st_size > MAX_TEXT_BYTES or not _holds(_IS_EXPORT[format], path)
    else:
        foreign = format == "bitcraze" and _holds(_is_ros_map, path)
    if foreign:
        raise InputError(
            f"{path} holds something other than an earlier export, which would be lost. Choose another name "
            "and lay that file over it, or give --force to replace it."
        )


def _holds(test: Callable[[Path], bool], path: Path) -> bool:
    """A file that cannot be read passes no test, whatever its reader raises."""
    try:
        return test(path)
    except Exception:
        return False


def _is_dxf_export(path: Path) -> bool:
    """A point, a circle and a label for each PRN on their layer, and no other entity, sheet or block."""
    from ezdxf.filemanagement import readfile

    from prnopt.formats.exports.dxf_layer import LAYER

    drawing = readfile(path)
    entities = [entity for block in drawing.blocks if block.is_any_layout for entity in block]
    kinds = Counter((entity.dxftype(), entity.dxf.layer) for entity in entities)
    expected = Counter({(kind, LAYER): len(entities) // 3 for kind in ("POINT", "CIRCLE", "TEXT")})
    # The blocks of layouts start with *, and the arrowheads that every new drawing has with _.
    return kinds == expected and all(block.is_any_layout or block.name[0] == "_" for block in drawing.blocks)


def _is_geojson_export(path: Path) -> bool:
    document = read_json(path)
    return document.keys() <= {"type", "crs", "features"} and all(
        feature["geometry"]["type"] == "Point"
        and feature["properties"].keys() == {"id", "name", "z", "existing"}
        for feature in document["features"]
    )


def _is_csv_export(path: Path) -> bool:
    return read_text(path).startswith("id,name,x,y,z,units,existing")


def _is_bitcraze_export(path: Path) -> bool:
    return all(position.keys() == {"x", "y", "z"} for position in read_yaml(path).values())


def _is_ros_map(path: Path) -> bool:
    return {"image", "resolution"} <= read_yaml(path).keys()


_IS_EXPORT = {
    "dxf": _is_dxf_export,
    "geojson": _is_geojson_export,
    "csv": _is_csv_export,
    "bitcraze": _is_bitcraze_export,
}
