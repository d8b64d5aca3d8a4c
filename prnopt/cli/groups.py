"""Groups of options that several commands share. A command asks for one by a parameter of its type."""

import contextlib
import dataclasses
import functools
import inspect
import itertools
import math
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, get_type_hints

from typer import Argument, Option

from prnopt import formats
from prnopt.cli.places import read_points, read_zone, warn_of_strips
from prnopt.model import InputError, Layout, LowObstacle, Problem, Requirement
from prnopt.model.errors import positive
from prnopt.solve import TIME_LIMIT

Plan = Annotated[str, Argument(metavar="LAYOUT", help="A plan's file, or the name of a built-in layout.")]
Plot = Annotated[Path | None, Option(metavar="FILE", help="Draw it, as .png, .svg or .pdf.")]
AsJson = Annotated[bool, Option("--json", help="Print JSON in place of the summary.")]


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """The command with each dataclass parameter spread out into its fields, as typer needs them."""
    hints = get_type_hints(command, include_extras=True)
    groups = {
        name: hint
        for name, hint in hints.items()
        if isinstance(hint, type) and dataclasses.is_dataclass(hint)
    }
    own = [p.replace(annotation=hints[p.name]) for p in inspect.signature(command).parameters.values()]
    parameters = [parameter for parameter in own if parameter.name not in groups]
    for group in groups.values():
        parameters += inspect.signature(group).parameters.values()

    @functools.wraps(command)
    def spread(**values: Any) -> None:
        for name, group in groups.items():
            values[name] = group(
                **{field.name: values.pop(field.name) for field in dataclasses.fields(group)}
            )
        command(**values)

    keywords = [parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY) for parameter in parameters]
    spread.__signature__ = inspect.Signature(keywords)  # type: ignore[attr-defined]
    spread.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    del spread.__wrapped__
    return spread


def print_warnings(layout: Layout) -> None:
    """Say why the plan may have been misread. Every command does, also when it starts from a result."""
    for warning in layout.warnings:
        print(f"warning: {warning}", file=sys.stderr)


def listed(text: str | None) -> list[str]:
    return [item.strip() for item in (text or "").split(",") if item.strip()]


@dataclass(frozen=True)
class Need:
    los: Annotated[int, Option(metavar="1..4", help="PRNs that every point must see.")] = 1
    range: Annotated[float, Option(metavar="M", help="Their range in metres.")] = math.inf
    msd: Annotated[float | None, Option(metavar="M", help="Minimum separation distance; 1 from --los 2.")] = (
        None
    )
    msa: Annotated[float | None, Option(metavar="DEG", help="Minimum separation angle; 30 from --los 3.")] = (
        None
    )
    coverage: Annotated[float, Option(metavar="SHARE", help="Serve at least this share of the area.")] = 1.0
    budget: Annotated[int | None, Option(metavar="N", help="Serve the most area with N PRNs.")] = None
    dop: Annotated[float | None, Option(metavar="D", help="The largest dilution of precision anywhere.")] = (
        None
    )
    fix: Annotated[
        str | None, Option(metavar="toa|tdoa|aoa", help="The DOP's kind; aoa, toa, tdoa at --los 2, 3, 4.")
    ] = None
    accuracy: Annotated[
        float | None, Option(metavar="M", help="The largest RMS error of a fix. With --noise, it sets --dop.")
    ] = None
    noise: Annotated[
        float | None, Option(metavar="S", help="One measurement's RMS error, in metres or for aoa degrees.")
    ] = None
    eva: Annotated[float | None, Option(metavar="DEG", help="Keep the EVA this near to 90° everywhere.")] = (
        None
    )
    margin: Annotated[float, Option(metavar="M", help="Hold with every new PRN this far off its place.")] = (
        0.0
    )

    def requirement(self) -> Requirement:
        values = dataclasses.asdict(self)
        accuracy, noise = values.pop("accuracy"), values.pop("noise")
        if accuracy is not None or noise is not None:
            if self.dop is not None:
                raise InputError("give either --dop, or --accuracy with --noise: they set the same target")
            if accuracy is None or noise is None:
                raise InputError(
                    "--accuracy and --noise go together: the RMS error that a fix may have, and that of one "
                    "measurement, as in --accuracy 0.3 --noise 0.1"
                )
            # Rounded, so that 0.3 over 0.1 is 3.
            values["dop"] = float(f"{positive('--accuracy', accuracy) / positive('--noise', noise):.12g}")
        return Requirement(**values)


@dataclass(frozen=True)
class ReadFlags:
    """How to read a plan."""

    units: Annotated[str | None, Option(metavar="m|cm|mm|in|ft", help="The plan's units.")] = None
    wall_layers: Annotated[str | None, Option(metavar="A,B", help="Layers, or patterns, that block.")] = None
    door_layers: Annotated[str | None, Option(metavar="A,B", help="Layers that hold doors.")] = None
    level: Annotated[str | None, Option(metavar="NAME", help="The storey to read.")] = None
    doors: Annotated[str | None, Option(metavar="open|closed", help="Inner doors; closed if not given.")] = (
        None
    )
    scale: Annotated[
        str | None, Option(metavar="1:N|M", help="The printed scale of a PDF or SVG, or metres a pixel.")
    ] = None
    page: Annotated[int | None, Option(metavar="N", help="The page of a PDF or TIFF to read.")] = None
    crop: Annotated[
        str | None, Option(metavar="X0,Y0,X1,Y1", help="Read only this window, in the plan's coordinates.")
    ] = None
    layer_height: Annotated[
        list[str] | None, Option(metavar="LAYER=M", help="A layer, or pattern, of low obstacles. Repeatable.")
    ] = None
    heights: Annotated[
        bool, Option("--heights", help="Read an IFC model's furniture, railings and low walls.")
    ] = False

    def arguments(self) -> dict[str, Any]:
        """As `formats.inspect` takes them."""
        return {
            "units": self.units,
            "wall_layers": listed(self.wall_layers),
            "door_layers": listed(self.door_layers),
            "level": self.level,
            "doors": self.doors,
            "scale": self.scale,
            "page": self.page,
            "crop": self.crop,
            "layer_heights": dict(map(_layer_height, self.layer_height or ())),
            "heights": self.heights,
        }

    def reading(self, plan: str) -> formats.Reading:
        reading = formats.inspect(plan, **self.arguments())
        print_warnings(reading.layout)
        return reading


@dataclass(frozen=True)
class Site(ReadFlags):
    """How to read a plan, and the site rules to lay on it."""

    mount: Annotated[
        str, Option(metavar="anywhere|walls|FILE", help="Where PRNs go; a file lists points.")
    ] = "anywhere"
    clearance: Annotated[float, Option(metavar="M", help="The least distance from a wall.")] = 0.0
    keep_out: Annotated[
        list[str] | None,
        Option(metavar="ZONE", help="No PRNs here: X0,Y0,X1,Y1, WKT or a WKT file. Repeatable."),
    ] = None
    no_service: Annotated[
        list[str] | None, Option(metavar="ZONE", help="Need not be served. Repeatable.")
    ] = None
    standoff: Annotated[
        float, Option(metavar="M", help="Points nearer than this to a wall need no service; try 0.25.")
    ] = 0.0
    existing: Annotated[Path | None, Option(metavar="FILE", help="PRNs that are there and stay.")] = None
    mount_height: Annotated[float | None, Option(metavar="M", help="The PRNs' height.")] = None
    tag_height: Annotated[float | None, Option(metavar="M", help="The tags' height.")] = None
    obstacle: Annotated[
        list[str] | None, Option(metavar="ZONE", help="A low obstacle to add. Repeatable.")
    ] = None
    obstacle_height: Annotated[
        list[float] | None, Option(metavar="M", help="One for all of --obstacle, or one for each.")
    ] = None

    def files(self) -> list[str | Path | None]:
        """The values that may name a file to read, which no output may replace."""
        return [
            self.mount,
            self.existing,
            *(self.keep_out or ()),
            *(self.no_service or ()),
            *(self.obstacle or ()),
        ]

    def reading(self, plan: str) -> formats.Reading:
        reading = super().reading(plan)
        return dataclasses.replace(reading, layout=self._with_rules(reading.layout))

    def problem(self, plan: str, need: Need) -> Problem:
        """The problem, with what the reader assumed said on standard error."""
        requirement, reading = need.requirement(), self.reading(plan)
        for kind, sentences in (("assumed", reading.assumed), ("dropped", reading.dropped)):
            for sentence in sentences:
                print(f"{kind}: {sentence}", file=sys.stderr)
        return Problem(reading.layout, requirement)

    def _with_rules(self, layout: Layout) -> Layout:
        named = self.mount in ("anywhere", "walls")
        if not named and not Path(self.mount).exists():
            raise InputError(
                f"--mount takes anywhere, walls or a file of points, and there is no file {self.mount}"
            )
        no_service = [read_zone("--no-service", text, layout) for text in self.no_service or ()]
        ruled = layout.with_rules(
            mount=self.mount if named else _points("--mount", self.mount, layout),  # type: ignore[arg-type]
            clearance=self.clearance,
            standoff=self.standoff,
            keep_out=[read_zone("--keep-out", text, layout) for text in self.keep_out or ()],
            no_service=no_service,
            existing=_points("--existing", self.existing, layout) if self.existing else (),
            mount_height=self.mount_height,
            tag_height=self.tag_height,
            low_obstacles=self._obstacles(layout),
        )
        warn_of_strips(no_service, ruled)
        return ruled

    def _obstacles(self, layout: Layout) -> list[LowObstacle]:
        zones, heights = self.obstacle or [], self.obstacle_height or []
        if len(heights) != len(zones) and not (zones and len(heights) == 1):
            raise InputError(
                f"there are {len(zones)} of --obstacle and {len(heights)} of --obstacle-height. "
                "Give one --obstacle-height M for all obstacles, or one for each."
            )
        return [
            LowObstacle(read_zone("--obstacle", zone, layout), height)
            for zone, height in zip(zones, itertools.cycle(heights))
        ]


def _layer_height(text: str) -> tuple[str, float]:
    layer, _, height = text.rpartition("=")
    with contextlib.suppress(ValueError):
        if layer:
            return layer, float(height)
    raise InputError(
        f'--layer-height takes a layer and its height in metres, as in "SHELF*=1.8", not {text!r}'
    )


def _points(flag: str, path: str | Path, layout: Layout) -> list[tuple[float, float]]:
    return [(prn.x, prn.y) for prn in read_points(flag, path, layout)]


@dataclass(frozen=True)
class Running:
    time_limit: Annotated[float, Option(metavar="S", help="Seconds for the whole solve.")] = TIME_LIMIT
    seed: Annotated[int, Option(metavar="N", help="The random seed.")] = 0
    workers: Annotated[int | None, Option(metavar="N", help="Threads; all cores if not given.")] = None
    quiet: Annotated[bool, Option("--quiet", "-q", help="Show no progress.")] = False

    def keywords(self) -> dict[str, Any]:
        return {"time_limit": self.time_limit, "seed": self.seed, "workers": self.workers}


@dataclass(frozen=True)
class MethodOptions:
    cell_size: Annotated[float | None, Option(metavar="R", help="The longest side of the paper's cells.")] = (
        None
    )
    iterations: Annotated[int | None, Option(metavar="N", help="Search steps; makes a seed repeatable.")] = (
        None
    )
    backend: Annotated[
        str | None, Option("--backend", "--solver", metavar="NAME", help="ilp's PuLP solver.")
    ] = None
    write_model: Annotated[str | None, Option(metavar="FILE", help="Write the model, as .lp or .mps.")] = None
    option: Annotated[
        list[str] | None,
        Option("--option", "-O", metavar="NAME=VALUE", help="Any method option. Repeatable."),
    ] = None

    def model_file(self) -> Path | None:
        """The file that a model is written to, by either way of asking for one."""
        pairs = [text.partition("=") for text in self.option or ()]
        named = [value.strip() for name, _, value in pairs if name.strip().replace("-", "_") == "write_model"]
        return Path(chosen) if (chosen := [self.write_model, *named][-1]) else None

    def keywords(self, methods: list[str]) -> dict[str, Any]:
        options = {
            name: value for name, value in vars(self).items() if value is not None and name != "option"
        }
        if self.cell_size is not None and self.cell_size > 0 and not {"mcc", "ilp", "cpsat"} & set(methods):
            print(
                f"note: --cell-size is ignored; {' and '.join(methods)} cuts the floor into no cells",
                file=sys.stderr,
            )
            del options["cell_size"]
        for text in self.option or ():
            name, equals, value = (part.strip() for part in text.partition("="))
            if not equals or name in (
                "problem",
                "method",
                "methods",
                "time_limit",
                "seed",
                "workers",
                "progress",
            ):
                raise InputError(
                    f"--option takes NAME=VALUE for one of the method's own options, not {text!r}"
                )
            options[name] = value
        return options
