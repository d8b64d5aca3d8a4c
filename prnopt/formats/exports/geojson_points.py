"""PRNs as GeoJSON points."""

from __future__ import annotations

from prnopt.formats.exports.source import in_source
from prnopt.model import Result
from prnopt.writing import json_text


def write(result: Result) -> tuple[str, list[str]]:
    # A third coordinate would mean height above the ellipsoid, so z is a property.
    features = [
        {
            "type": "Feature",
            "id": prn.id,
            "geometry": {"type": "Point", "coordinates": [prn.x, prn.y]},
            "properties": {"id": prn.id, "name": prn.name, "z": prn.z, "existing": prn.existing},
        }
        for prn in in_source(result)
    ]
    frame = result.problem.layout.frame
    collection: dict[str, object] = {"type": "FeatureCollection"}
    remarks = []
    if frame.epsg is not None:
        # RFC 7946 dropped this member, but without it a GIS takes the points for degrees.
        collection["crs"] = {"type": "name", "properties": {"name": f"urn:ogc:def:crs:EPSG::{frame.epsg}"}}
    elif not frame.crs:
        remarks.append(
            f"The plan is not in degrees, so the points are in its own coordinates ({frame.units})."
        )
    return json_text(collection | {"features": features}), remarks
