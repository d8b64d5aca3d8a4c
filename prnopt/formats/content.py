"""What a file holds, going by its first bytes and not by its name."""

from __future__ import annotations

import re
from pathlib import Path

from prnopt.formats.text import marked_encoding
from prnopt.model import InputError

_HEAD = 4096
_BINARY = {
    "DWG": rb"AC1\d{3}|AC[12]\.\d",
    "DXF": rb"AutoCAD Binary DXF",
    "PDF": rb"%PDF-",
    "zip": rb"PK\x03\x04",
    "gzip": rb"\x1f\x8b",
    "Office": rb"\xd0\xcf\x11\xe0",
    "image": rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|RIFF....WEBP|BM....\0{4}|P[1-6]\s+[#\d]",
}
_TEXT = {
    "IFC": r"ISO-10303-21",
    "DXF": r"(999[ \r]*\n.*\n[ \t]*)*0[ \r]*\n\s*SECTION",
    "WKT": r"(SRID=\d+;\s*)?((MULTI)?POLYGON|GEOMETRYCOLLECTION)\s*[ZM]*\s*\(",
    "JSON": r'\{\s*"|\[\s*[\[{]',
    "SVG": r"(<\?xml[^>]*>\s*|<!--[^>]*>\s*|<!DOCTYPE svg[^>]*>\s*)*+<svg",
    "markup": r"<[?!a-z]",
    "LFS": r"version \S+git-lfs",
}
_SUFFIX = {
    "DXF": ".dxf",
    "IFC": ".ifc",
    "WKT": ".wkt",
    "JSON": ".json",
    "image": ".png",
    "PDF": ".pdf",
    "SVG": ".svg",
}
_UNREAD = {
    "DWG": "this is a DWG drawing, which prnopt cannot read. Save it as DXF from your CAD program.",
    "zip": "this is a zip archive or a spreadsheet. Unpack it, or save the sheet as CSV.",
    "gzip": "this is a compressed file. Unpack it first.",
    "Office": "this is an Office or Revit file. Export a sheet as CSV, or a model as IFC or DXF.",
    "markup": "this is XML or a web page, which prnopt cannot read. Export the plan as DXF, SVG or GeoJSON.",
    "LFS": "this is a Git LFS pointer and not the plan itself. Run git lfs pull.",
}
_TO_GEOJSON = "Convert it with QGIS, or with: ogr2ogr -f GeoJSON -t_srs EPSG:4326 plan.geojson FILE"
_OTHER_FORMATS = {
    ".dwg .dwt": (
        "a DWG drawing",
        "Save it as DXF from your CAD program, or with the free ODA File Converter.",
    ),
    ".dgn": ("a MicroStation drawing", "Save it as DXF."),
    ".dwf .dwfx": ("an Autodesk DWF file", "Print it to PDF, or ask for the DXF."),
    ".rvt .rfa": ("a Revit model", "Export it as IFC, or its floor plan as DXF."),
    ".pln .pla": ("an Archicad model", "Save it as IFC, or its floor plan as DXF."),
    ".vwx": ("a Vectorworks drawing", "Export it as DXF or IFC."),
    ".skp": ("a SketchUp model", "Export a section from above as DXF or PDF."),
    ".3dm": ("a Rhino model", "Export its plan as DXF."),
    ".fcstd": ("a FreeCAD document", "Export it as IFC, or its plan as DXF."),
    ".sh3d .sh3x": (
        "a Sweet Home 3D file",
        "Use Plan > Export to SVG format there, and read that with --units cm.",
    ),
    ".vsd .vsdx": ("a Visio drawing", "Save it as SVG, PDF or DXF."),
    ".drawio": ("a draw.io diagram", "Export it as SVG or PDF."),
    ".ai .eps .ps .cdr .odg .emf .wmf": ("an illustration", "Save it as PDF or SVG."),
    ".svgz": ("a compressed SVG", "Unpack it with gunzip, or save it as plain SVG."),
    ".ifczip": ("a zipped IFC model", "Unpack it, and name the .ifc file."),
    ".ifcxml": ("an IFC model in XML", "Export it in the STEP encoding (.ifc)."),
    ".shp .gpkg .kml .kmz .gml .topojson": ("a GIS file", _TO_GEOJSON),
    ".osm .pbf": ("OpenStreetMap data", "Convert it to GeoJSON with osmtogeojson, or save it so from JOSM."),
    ".esx": ("an Ekahau project", "Unpack it as a zip, and read its floor's image with --scale."),
    ".xlsx .xls .ods .numbers": ("a spreadsheet", "Save the sheet as CSV."),
    ".obj .stl .gltf .glb .fbx .dae .usdz": ("a 3D mesh", "Export a horizontal section as DXF or SVG."),
    ".ply .pcd .las .laz .e57": ("a point cloud", "Export a slice at chest height as a PNG or a ROS map."),
    ".heic .avif": ("a photograph", "Save it as PNG."),
}


def check_ending(suffix: str) -> None:
    """Stop if a file's ending is that of a known format that is not read, and say how to convert it."""
    for endings, (what, remedy) in _OTHER_FORMATS.items():
        if suffix in endings.split():
            raise InputError(f"this is {what}, which prnopt cannot read. {remedy}")


def kind_of(path: Path) -> str | None:
    """The kind of content, if the start of the file gives it away."""
    try:
        if not path.is_file():  # Reading ahead would use up a pipe.
            return None
        with open(path, "rb") as file:
            head = file.read(_HEAD)
    except OSError:
        return None
    for kind, magic in _BINARY.items():
        if re.match(magic, head, re.DOTALL):
            return kind
    text = head.decode(marked_encoding(head) or "latin-1", errors="ignore").lstrip("\ufeff").lstrip()
    return next((kind for kind, start in _TEXT.items() if re.match(start, text, re.IGNORECASE)), None)


def check_content(path: Path, expected: tuple[str, ...]) -> None:
    """Stop if the file clearly holds something other than the `expected` kinds."""
    kind = kind_of(path)
    if kind is None or kind in expected:
        return
    if kind in _UNREAD:
        raise InputError(f"{path}: {_UNREAD[kind]}")
    content = "an image" if kind == "image" else kind
    raise InputError(
        f"{path}: the content is {content}, which does not match the name. "
        f"If this is the right file, rename it to end in {_SUFFIX[kind]}."
    )
