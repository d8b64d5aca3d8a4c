"""The plan that is being edited, and what it gives when it is read with the user's choices."""

from __future__ import annotations

import hashlib
import json
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from pathlib import Path, PureWindowsPath

import shapely
from shapely import Geometry

from prnopt import formats
from prnopt.editor.draft import Choices
from prnopt.editor.preview import Preview, picture_of, preview_of, stretched_frame
from prnopt.formats.reading import Door, PlanWarning, SourceLayer
from prnopt.formats.text import read_yaml
from prnopt.model import Frame, InputError, Layout
from prnopt.views.map import Box, Picture

_ROS_MAPS = (".yaml", ".yml")
_BLANK_SHEET: Box = (0.0, 0.0, 30.0, 20.0)


@dataclass(frozen=True)
class Plan:
    """`source` is a path, the name of a built-in layout, or None for a blank sheet.

    `digest` stands for the content, so that earlier work is found again whatever the file is called.
    """

    source: str | None
    name: str
    digest: str

    @classmethod
    def at(cls, source: str) -> Plan:
        path = formats.locate(source)
        digest = hashlib.sha256()
        try:
            for file in sorted(path.iterdir()) if path.is_dir() else [path]:
                if file.is_file():
                    with file.open("rb") as content:
                        digest.update(hashlib.file_digest(content, "sha256").digest())
        except OSError as error:
            raise InputError(f"cannot read {source}: {error.strerror or error}") from None
        return cls(str(path), path.name if Path(source).exists() else path.stem, digest.hexdigest()[:24])

    @classmethod
    def sent(cls, folder: Path) -> Plan:
        """The plan among files that the page uploaded. A ROS map comes with its image, and IMDF in parts."""
        files = sorted(folder.iterdir())
        maps = [file for file in files if file.suffix.lower() in _ROS_MAPS]
        if len(maps) == 1:
            _keep_image_beside(maps[0])
            return cls.at(str(maps[0]))
        if len(files) == 1:
            return cls.at(str(files[0]))
        if any(file.name.lower() == "manifest.json" for file in files):
            return cls.at(str(folder))
        raise InputError("open one plan at a time. Only a ROS map and an IMDF archive take several files.")


BLANK = Plan(None, "floor", "blank")


def _keep_image_beside(ros_map: Path) -> None:
    """An uploaded map may name any path as its image. Our copy of it names only a file that came with it."""
    content = read_yaml(ros_map)
    for key in list(content) if isinstance(content, dict) else []:
        if str(key).strip().lower() == "image":
            content[key] = PureWindowsPath(str(content[key]).strip()).name
            if content[key] not in [file.name for file in ros_map.parent.iterdir()]:
                raise InputError(
                    f"{ros_map.name} needs its image {content[key]}. Choose both files together."
                )
    ros_map.write_text(json.dumps(content, default=str, skipkeys=True, ensure_ascii=False), encoding="utf-8")


@dataclass(frozen=True, eq=False)
class Source:
    """What a plan gives, in the layout's metres. If it gives no `layout`, `error` says why.

    `options` name the choices that the format has a use for. While `scale_guessed`, the plan is shown at a
    made-up size, and nothing may be drawn on it.
    """

    name: str
    format: str = ""
    options: tuple[str, ...] = ()
    frame: Frame = Frame()  # noqa: RUF009
    layout: Layout | None = None
    error: str | None = None
    lines: Geometry | None = None
    picture: Picture | None = None
    layers: tuple[SourceLayer, ...] = ()
    levels: tuple[str, ...] = ()
    pages: int = 1
    scale_guessed: bool = False
    doors: tuple[Door, ...] = ()
    left_out: tuple[Geometry, ...] = ()
    warnings: tuple[PlanWarning, ...] = ()
    assumed: tuple[str, ...] = ()
    dropped: tuple[str, ...] = ()

    @cached_property
    def box(self) -> Box:
        """What the map shows at first: the floor and the spaces left out, or else all that is drawn."""
        if self.layout is not None:
            return tuple(shapely.total_bounds([self.layout.floor, *self.left_out]).tolist())
        if self.picture is not None:
            return self.picture.box
        return self.lines.bounds if self.lines is not None and self.lines.length else _BLANK_SHEET

    @cached_property
    def doorways(self) -> Geometry:
        return shapely.union_all([door.area for door in self.doors])

    @property
    def is_shown(self) -> bool:
        """Whether there is anything to see of the plan, or to choose in it."""
        return bool(self.layout or self.picture or self.lines or self.levels)


@lru_cache(maxsize=6)
def read_plan(plan: Plan, choices: Choices) -> Source:
    if plan.source is None:
        return Source(plan.name)
    if choices.traced:
        source = read_plan(plan, replace(choices, traced=False))
        return replace(
            source, layout=None, error=None, doors=(), left_out=(), warnings=(), assumed=(), dropped=()
        )
    if choices.stretch != 1:
        return _stretched(read_plan(plan, replace(choices, stretch=1.0)), choices.stretch)
    path = Path(plan.source)
    try:
        reading = formats.inspect(path, **choices.for_reader())
    except InputError as error:
        return _unread(path, preview_of(path, choices, error), str(error).replace(str(path), plan.name))
    picture = picture_of(path, choices, reading.layout.frame)
    return Source(
        reading.layout.name,
        reading.format,
        _options(path, reading.format),
        reading.layout.frame,
        reading.layout,
        lines=reading.source_lines,
        picture=picture,
        layers=reading.source_layers,
        levels=reading.levels,
        pages=reading.pages,
        doors=reading.doors,
        left_out=reading.left_out,
        warnings=reading.warnings,
        assumed=reading.assumed,
        dropped=reading.dropped,
    )


def _options(path: Path, format: str) -> tuple[str, ...]:
    """A .json file's options depend on what it turns out to hold."""
    by_content = {"result file": (), "JSON layout": ("units",)}
    return by_content.get(format, formats.options_for(path))


def _unread(path: Path, preview: Preview, error: str) -> Source:
    visible = [layer.lines for layer in preview.layers if not layer.hidden]
    return Source(
        path.stem,
        options=formats.options_for(path),
        frame=preview.frame,
        error=error,
        lines=shapely.GeometryCollection(visible) if visible else None,
        picture=preview.picture,
        layers=preview.layers,
        levels=preview.levels,
        pages=preview.pages,
        scale_guessed=preview.scale_guessed,
    )


def _stretched(source: Source, factor: float) -> Source:
    def scaled(geometry: Geometry | None) -> Geometry | None:
        return shapely.transform(geometry, lambda points: points * factor)

    frame = stretched_frame(source.frame, factor)
    layout = source.layout and replace(
        source.layout,
        frame=frame,
        existing=(),
        low_obstacles=tuple(
            one._replace(footprint=scaled(one.footprint)) for one in source.layout.low_obstacles
        ),
        floor=scaled(source.layout.floor),
        service=scaled(source.layout.service),
        mountable=scaled(source.layout.mountable),
        openings=scaled(source.layout.openings),
    )
    return replace(
        source,
        frame=frame,
        layout=layout,
        lines=scaled(source.lines),
        layers=tuple(replace(layer, lines=scaled(layer.lines)) for layer in source.layers),
        doors=tuple(replace(door, area=scaled(door.area)) for door in source.doors),
        left_out=tuple(map(scaled, source.left_out)),
        warnings=tuple(
            replace(
                one,
                region=scaled(one.region),
                place=one.place and (one.place[0] * factor, one.place[1] * factor),
            )
            for one in source.warnings
        ),
        assumed=(*source.assumed, f"All lengths are then multiplied by {factor:.4g}, as you measured."),
    )
