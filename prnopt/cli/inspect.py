from pathlib import Path
from typing import Annotated, Any

import shapely
from typer import Option

from prnopt import formats
from prnopt.cli.groups import AsJson, Plan, Plot, Site
from prnopt.cli.outputs import check_ending, check_outputs, draw
from prnopt.writing import json_text


def command(
    plan: Plan,
    site: Site,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="LAYOUT.json", help="Save as an editable JSON layout.")
    ] = None,
    plot: Plot = None,
    as_json: AsJson = False,
) -> None:
    """Show what is read from a plan, and what is assumed or dropped."""
    check_outputs([plan, *site.files()], [output], [plot])
    check_ending(output, "a layout", ".json")
    reading = site.reading(plan)
    if output:
        formats.save_layout(reading.layout, output)
    facts = _facts(reading)
    print(json_text(facts).rstrip() if as_json else _summary(facts))
    draw(plot, lambda views: views.plot_layout(reading.layout, source_lines=reading.source_lines))


def _facts(reading: formats.Reading) -> dict[str, Any]:
    layout = reading.layout
    left, bottom, right, top = layout.floor.bounds
    parts = shapely.get_parts(layout.floor)
    holes = int(shapely.get_num_interior_rings(parts).sum())
    return {
        "name": layout.name,
        "format": reading.format,
        "units": layout.frame.units,
        "width": right - left,
        "height": top - bottom,
        "area": layout.floor.area,
        "service_area": layout.service.area,
        "parts": len(parts),
        "holes": holes,
        "vertices": int(shapely.get_num_coordinates(layout.floor)) - len(parts) - holes,
        "existing": len(layout.existing),
        "layers": reading.layers,
        "levels": reading.levels,
        "assumed": reading.assumed,
        "dropped": reading.dropped,
        "warnings": layout.warnings,
    }


def _summary(facts: dict[str, Any]) -> str:
    rows = [
        ("size", "{width:.2f} m x {height:.2f} m".format(**facts)),
        ("area", "{area:.1f} m², of which {service_area:.1f} m² is to be served".format(**facts)),
        ("shape", "parts {parts}, holes {holes}, vertices {vertices}".format(**facts)),
        *((key, ", ".join(facts[key])) for key in ("layers", "levels") if facts[key]),
        *((key, sentence) for key in ("assumed", "dropped") for sentence in facts[key]),
    ]
    return "\n".join(
        ["{name}: {format}, in {units}".format(**facts), *(f"  {key:<8} {text}" for key, text in rows)]
    )
