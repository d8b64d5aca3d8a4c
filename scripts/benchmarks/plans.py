"""Real floor plans, from the file to a verified deployment."""

import json
import shlex
import subprocess
import sys
from pathlib import Path
from typing import Any

from benchmarks.harness import Bench, heading, line
from prnopt.formats.reading import METRES_PER_UNIT

_PLANS = {
    "dxf/house_bishop_overland.dxf": "",
    "dxf/office_roomsize.dxf": '--wall-layers "A-210*,A-320*,A-325*,Layer 1 11"',
    "dxf/factory_proxymix.dxf": "",
    "dxf/apartment_raytracer.dxf": "",
    "dxf/flat_giraffe360.dxf": "--units cm",
    "rosmap/nav2_depot/depot.yaml": "",
    "rosmap/aws_hospital/hospital.yaml": "",
    "rosmap/willow_garage/willow-2010-02-18-0.10.yaml": "",
    "geojson/osm_gare-de-l-est.geojson": "--level 0",
    "geojson/openindoormaps_demo-map.geojson": "--level 0",
    "geojson/imdf_spbstu": "--level 0",
    "ifc/AC20-FZK-Haus.ifc": "--level Erdgeschoss",
    "ifc/duplex.ifc": '--level "Level 1"',
    "ifc/IfcOpenHouse_IFC4.ifc": "",
}


def real_plans(bench: Bench) -> None:
    heading("plan", "options", "1-LoS (bound)", "s", "3-LoS (bound)", "unserved, m²", "s")
    for plan, options in _PLANS.items():
        flags = [*shlex.split(options), "--range", 15]
        one, three = (
            bench.solve(bench.data / "plans" / plan, *flags, "--los", los, limit=60 * bench.time_share)
            for los in (1, 3)
        )
        counts = [f"{run.result['count']} ({run.result['lower_bound']})" for run in (one, three)]
        unserved = sum(run.result["unserved"]["area"] for run in (one, three) if run.result["unserved"])
        cells = counts[0], one.seconds, counts[1], f"{unserved:.2f}" if unserved else "", three.seconds
        line([plan.rpartition("/")[2], options and f"`{options}`", *cells])


def with_standoff(bench: Bench) -> None:
    heading("plan", "PRNs", "lower bound", "unserved, m²")
    runs = []
    for name, options in _PLANS.items():
        if any(word in name for word in ("roomsize", "hospital", "willow")):
            need = "--los", 3, "--range", 15, "--standoff", 0.25
            runs.append(
                run := bench.solve(
                    bench.data / "plans" / name, *shlex.split(options), *need, limit=60 * bench.time_share
                )
            )
            unserved = (run.result["unserved"] or {"area": 0.0})["area"]
            line([name, run.result["count"], run.result["lower_bound"], f"{unserved:.2g}"])
    bench.check(runs, "check_by_sampling.py")


def readings(bench: Bench) -> None:
    """What is read from each real plan, and from the DXF plans once they are printed to PDF and to SVG."""
    heading("plan", "m²", "parts", "warnings")
    facts = {plan: _inspected(bench.data / "plans" / plan, options) for plan, options in _PLANS.items()}
    for plan, found in facts.items():
        line([plan.rpartition("/")[2], found["area"], found["parts"], len(found["warnings"])])
    print()
    ways = [(suffix, whole) for whole in (False, True) for suffix in ("pdf", "svg")]
    heading("plan", "scale", *(f"{suffix}, {'all layers' if whole else 'one pen'}" for suffix, whole in ways))
    for plan, found in facts.items():
        if plan.endswith(".dxf"):
            scale = 200 if found["width"] > 40 else 100
            cells = []
            for suffix, whole in ways:
                path = bench.folder / f"{Path(plan).stem}.{suffix}"
                options = _print(bench.data / "plans" / plan, found, scale, whole, path)
                printed = _inspected(path, f"--scale 1:{scale} {options}")
                cells.append(
                    f"{printed['area'] / found['area'] - 1:+.2%}{' (warned)' * bool(printed['warnings'])}"
                )
            line([Path(plan).name, f"1:{scale}", *cells])


def _inspected(path: Path, options: str) -> dict[str, Any]:
    command = [sys.executable, "-m", "prnopt", "inspect", str(path), *shlex.split(options), "--json"]
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(done.stderr)
    return json.loads(done.stdout)


def _print(source: Path, facts: dict[str, Any], scale: int, whole: bool, path: Path) -> str:
    """Print a drawing with ezdxf and Matplotlib, and return the options that name its walls and doors.

    The `whole` drawing gets a colour for each layer. Otherwise only the layers in use are printed, in black.
    """
    import ezdxf
    from ezdxf.addons.drawing import Frontend, RenderContext, config, matplotlib
    from matplotlib.figure import Figure

    roles = facts["layer_roles"]
    colours = {name.casefold(): f"#{n + 1:02x}0080" for n, name in enumerate(roles)}

    def style(_: object, properties: Any) -> None:
        used = any(
            name.casefold() == properties.layer.casefold() and role != "passed over"
            for name, role in roles.items()
        )
        properties.color = colours.get(properties.layer.casefold(), "#808080") if whole else "#000000"
        properties.is_visible = properties.is_visible and (whole or used)

    document, figure = ezdxf.readfile(source), Figure()
    ax = figure.add_axes((0, 0, 1, 1))
    settings = config.Configuration(
        line_policy=config.LinePolicy.SOLID, background_policy=config.BackgroundPolicy.WHITE
    )
    frontend = Frontend(
        RenderContext(document), matplotlib.MatplotlibBackend(ax, adjust_figure=False), settings
    )
    frontend.push_property_override_function(style)
    frontend.draw_layout(document.modelspace())
    ax.set(aspect="auto", xlim=ax.get_xlim(), ylim=ax.get_ylim())
    inches = METRES_PER_UNIT[facts["units"]] / scale / 0.0254
    figure.set_size_inches(ax.viewLim.width * inches, ax.viewLim.height * inches)
    figure.savefig(path)

    def named(*wanted: str) -> str:
        return ",".join(f"{colours[name.casefold()]}*" for name, role in roles.items() if role in wanted)

    return (
        f'--wall-layers "{named("wall", "column", "window")}" --door-layers "{named("door")}"'
        if whole
        else ""
    )
