"""One state of the user's work. A draft is frozen and small, so undo keeps every one."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

from prnopt.formats.options import checked_options
from prnopt.model import Prn, Requirement, Result

Point: TypeAlias = tuple[float, float]
Ring: TypeAlias = tuple[Point, ...]
Kind: TypeAlias = Literal[
    "floor", "not_floor", "wall", "obstacle", "doorway", "cleared", "keep_out", "no_service"
]
ZONES = ("keep_out", "no_service")

# Most installers start from two-way ranging, at a range that UWB reaches indoors.
_FIRST_REQUIREMENT = (("los", 3), ("range", 15.0))
_USUAL_RANGING_NOISE = 0.1  # Metres, for UWB in line of sight.
_USUAL_BEARING_NOISE = 3.0  # Degrees, for a small antenna array.


@dataclass(frozen=True)
class Choices:
    """How to read the plan. All but the last two are the arguments of `formats.inspect`.

    `stretch` multiplies the lengths of a drawing whose scale is none of the units. A plan that is `traced`
    only lies under the map, and the floor is what the user draws.
    """

    units: str | None = None
    wall_layers: tuple[str, ...] = ()
    door_layers: tuple[str, ...] = ()
    level: str | None = None
    doors: str | None = None
    scale: float | str | None = None
    page: int | None = None
    crop: tuple[float, ...] | None = None
    layer_heights: tuple[tuple[str, float], ...] = ()
    heights: bool = False
    stretch: float = 1.0
    traced: bool = False

    @classmethod
    def checked(cls, stretch: float = 1.0, traced: bool = False, **arguments: Any) -> Choices:
        """From arguments in any form that `formats.inspect` takes."""
        arguments["layer_heights"] = dict(arguments.get("layer_heights", ()))
        options = checked_options(**arguments)
        scale = options.scale and (
            f"1:{options.scale.value:.8g}" if options.scale.printed else options.scale.value
        )
        values: dict[str, Any] = {name: getattr(options, name) for name in arguments} | {"scale": scale}
        return cls(**values, stretch=stretch, traced=traced)

    def for_reader(self) -> dict[str, Any]:
        arguments = {name: value for name, value in vars(self).items() if name not in ("stretch", "traced")}
        return arguments | {"layer_heights": dict(self.layer_heights)}


@dataclass(frozen=True)
class Shape:
    """A change to the floor, or a zone, in the layout's metres.

    `points` are a wall's centre line, or else an outline. A shape with a `label` was not drawn but made by a
    click, such as "Door opened", and cannot be reshaped. A wall or an obstacle with no `height` reaches the
    ceiling. "cleared" takes one of the plan's low obstacles away.
    """

    kind: Kind
    points: Ring
    thickness: float | None = None
    holes: tuple[Ring, ...] = ()
    label: str | None = None
    height: float | None = None


@dataclass(frozen=True)
class Rules:
    """The site rules that are not zones. `from_file` keeps those that the plan's own file sets."""

    mount: str = "anywhere"
    clearance: float = 0.0
    standoff: float = 0.0
    mount_height: float | None = None
    tag_height: float | None = None
    from_file: bool = True


@dataclass(frozen=True, eq=False)
class Draft:
    """`requirement` holds the arguments of `Requirement` as they were typed, so they may be in conflict.

    A PRN that is `existing` is pinned. `solved` is the last solve, whose claims hold only while its problem
    and its PRNs are still this draft's.
    """

    choices: Choices = Choices()
    shapes: tuple[Shape, ...] = ()
    rules: Rules = Rules()
    requirement: dict[str, Any] = field(default_factory=lambda: dict(_FIRST_REQUIREMENT))
    prns: tuple[Prn, ...] = ()
    solved: Result | None = None
    typed_noise: float | None = None

    @property
    def measures_angles(self) -> bool:
        fix = self.requirement.get("fix")
        return fix == "aoa" if fix else self.requirement.get("los") == 2

    @property
    def noise(self) -> float:
        """The error of one measurement, in metres or in degrees."""
        return self.typed_noise or (_USUAL_BEARING_NOISE if self.measures_angles else _USUAL_RANGING_NOISE)

    @property
    def accuracy(self) -> float | None:
        """The DOP target in an installer's words: the metres by which a fix may err."""
        dop = self.requirement.get("dop")
        return rounded(dop * self.noise) if isinstance(dop, int | float) else None


def rounded(value: float) -> float:
    """Without the noise of floating point, so that 0.3 over 0.1 is 3."""
    return float(f"{value:.10g}")


def arguments_of(requirement: Requirement) -> dict[str, Any]:
    """The arguments that make a requirement, less those that it would have had by default."""
    usual = vars(Requirement(requirement.los))
    return {name: value for name, value in vars(requirement).items() if name == "los" or value != usual[name]}
