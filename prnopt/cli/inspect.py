import sys
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Annotated, Any

import shapely
from typer import Option

from prnopt import formats
from prnopt.cli.groups import AsJson, Plan, Plot, Site
from prnopt.cli.outputs import check_ending, check_outputs, draw
from prnopt.formats.reading import UnreadDrawingError
from prnopt.writing import json_text

_MOST_LAYERS = 40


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
    try:
        reading = site.reading(plan)
    except UnreadDrawingError as error:
        # The picture is what the user needs in order to choose the layers, the scale or a crop.
        draw(plot, partial(_layers_alone, error, Path(plan).name))
        if plot:
            print(f"note: {plot} shows the drawing's layers", file=sys.stderr)
        raise
    if output:
        formats.save_layout(reading.layout, output)
    facts = _facts(reading)
    print(json_text(facts).rstrip() if as_json else _summary(facts))
    draw(plot, lambda views: views.plot_reading(reading))


def _layers_alone(error: UnreadDrawingError, name: str, views: ModuleType) -> object:
    return views.plans.plot_layers(error.source_layers, error.frame, error.in_metres, name)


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
        "low_obstacles": len(layout.low_obstacles),
        "obstacle_heights": sorted({obstacle.height for obstacle in layout.low_obstacles}),
        "layers": reading.layers,
        "layer_lengths": {layer.name: layer.lines.length for layer in reading.source_layers},
        "layer_roles": {layer.name: layer.role for layer in reading.source_layers},
        "levels": reading.levels,
        "pages": reading.pages,
        "left_out_area": sum(space.area for space in reading.left_out),
        "assumed": reading.assumed,
        "dropped": reading.dropped,
        "warnings": layout.warnings,
    }


def _summary(facts: dict[str, Any]) -> str:
    rows = [
        ("size", "{width:.2f} m x {height:.2f} m".format(**facts)),
        ("area", "{area:.1f} m², of which {service_area:.1f} m² is to be served".format(**facts)),
        ("shape", "parts {parts}, holes {holes}, vertices {vertices}".format(**facts)),
        *([("low", _obstacle_line(facts))] if facts["low_obstacles"] else []),
        *(("layer", line) for line in _layer_lines(facts["layer_lengths"], facts["layer_roles"])),
        *([("levels", ", ".join(facts["levels"]))] if facts["levels"] else []),
        *([("pages", facts["pages"])] if facts["pages"] > 1 else []),
        *((key, sentence) for key in ("assumed", "dropped") for sentence in facts[key]),
    ]
    return "\n".join(
        ["{name}: {format}, in {units}".format(**facts), *(f"  {key:<8} {text}" for key, text in rows)]
    )


def _obstacle_line(facts: dict[str, Any]) -> str:
    low, high = facts["obstacle_heights"][0], facts["obstacle_heights"][-1]
    return f"obstacles {facts['low_obstacles']}, {f'{low:g} to ' * (low < high)}{high:g} m high"


def _layer_lines(lengths: dict[str, float], roles: dict[str, str]) -> list[str]:
    """A line for each layer with its length and its use. Those that were used come first."""
    ranked = sorted(lengths, key=lambda name: (roles[name] == "passed over", -lengths[name]))
    lines = [f'{lengths[name]:>9,.1f} m  {roles[name]:<11}  "{name}"' for name in ranked[:_MOST_LAYERS]]
    more = len(ranked) - _MOST_LAYERS
    return lines + [f"and {more} more, which --json lists"] * (more > 0)
