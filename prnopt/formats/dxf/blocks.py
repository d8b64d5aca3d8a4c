"""A DXF document's model space, with its blocks expanded, as strokes by layer."""

from __future__ import annotations

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from prnopt.formats.drawing import MISSING_BLOCK
from prnopt.formats.drawing.strokes import Drawing, Stroke, check_points, clipped
from prnopt.formats.dxf.document import block_named, inserted_name
from prnopt.formats.dxf.entities import strokes_of
from prnopt.model import InputError
from prnopt.model.regions import MAX_COORDINATE


class _Bundle(NamedTuple):
    """Strokes that move as one: all their points, and each one's kind with the lengths of its paths."""

    points: np.ndarray
    strokes: list[tuple[Any, tuple[int, ...]]]


class _Block(NamedTuple):
    """A block's strokes by layer, with those of the blocks in it, and what could not be read."""

    layers: dict[str, _Bundle]
    unread: Counter[tuple[str, str]]


def drawing_of(document: Any) -> Drawing:
    with np.errstate(all="ignore"):
        model = _Blocks(document).expanded("")
    layers = {name: _unbundled(name, model.layers[name]) for name in sorted(model.layers)}
    hidden = {_name(layer.dxf.name) for layer in document.layers if layer.is_off() or layer.is_frozen()}
    return Drawing(layers, model.unread, hidden)


def _unbundled(layer: str, bundle: _Bundle) -> list[Stroke]:
    flat = bundle.points[:, :2]
    if not np.abs(flat).max() <= MAX_COORDINATE:
        raise InputError(f'layer "{layer}" has a coordinate that is not a position. Remove that entity.')
    stops = list(itertools.accumulate(length for _, lengths in bundle.strokes for length in lengths))
    paths = (flat[start:stop] for start, stop in itertools.pairwise([0, *stops]))
    return [Stroke(kind, tuple(itertools.islice(paths, len(lengths)))) for kind, lengths in bundle.strokes]


class _Blocks:
    """Expands each block once, however often it is inserted."""

    def __init__(self, document: Any) -> None:
        self.document = document
        self.known: dict[str, _Block] = {}
        # Layer names ignore case.
        self.spelling = {_name(layer.dxf.name).casefold(): _name(layer.dxf.name) for layer in document.layers}
        self.frozen = {_name(layer.dxf.name) for layer in document.layers if layer.is_frozen()}

    def expanded(self, name: str) -> _Block:
        if name not in self.known:
            bundles: dict[str, list[_Bundle]] = defaultdict(list)
            unread: Counter[tuple[str, str]] = Counter()
            points = 0
            for entity in block_named(self.document, name):
                for layer, bundle in self._bundles(entity, unread):
                    bundles[layer].append(bundle)
                    check_points(points := points + len(bundle.points))
            self.known[name] = _Block({layer: _joined(found) for layer, found in bundles.items()}, unread)
        return self.known[name]

    def _bundles(self, entity: Any, unread: Counter[tuple[str, str]]) -> Iterator[tuple[str, _Bundle]]:
        if entity.dxf.is_supported("invisible") and entity.dxf.invisible:
            return
        layer = _name(entity.dxf.layer) if entity.dxf.is_supported("layer") else "0"
        layer = self.spelling.setdefault(layer.casefold(), layer)
        if entity.dxftype() == "INSERT":
            yield from self._inserted(entity, layer, unread)
            return
        try:
            strokes = strokes_of(entity)
        except Exception:  # ezdxf raises errors of every kind for degenerate entities.
            strokes = None
        if strokes is None:
            unread[layer, entity.dxftype()] += 1
        for kind, paths in strokes or ():
            yield layer, _Bundle(np.concatenate(paths), [(kind, tuple(map(len, paths)))])

    def _inserted(
        self, insert: Any, layer: str, unread: Counter[tuple[str, str]]
    ) -> Iterator[tuple[str, _Bundle]]:
        """What a block draws on layer 0 takes the layer of its reference. On a frozen layer, all does."""
        name = inserted_name(insert)
        definition = block_named(self.document, name)
        if definition is None or (definition.block.is_xref and not len(definition)):
            unread[layer, MISSING_BLOCK] += 1
            return
        block, matrix, shifts = self.expanded(name), np.array(list(insert.matrix44().rows())), _shifts(insert)
        boundary = _clip_boundary(insert)

        def shown_on(own: str) -> str:
            return layer if own == "0" or layer in self.frozen else own

        for (own, kind), count in block.unread.items():
            unread[shown_on(own), kind] += count * len(shifts)
        for own, whole in block.layers.items():
            for bundle in [whole] if boundary is None else _within(boundary, own, whole):
                check_points(len(bundle.points) * len(shifts))
                points = bundle.points @ matrix[:3, :3] + matrix[3, :3] + shifts[:, None]
                yield shown_on(own), _Bundle(points.reshape(-1, 3), bundle.strokes * len(shifts))


def _name(stored: str) -> str:
    """Files from before 2007 write the letters outside their code page as \\U+XXXX or \\M+NXXXX."""
    from ezdxf.lldxf.encoding import decode_dxf_unicode, decode_mif_to_unicode

    if "\\" not in stored:
        return stored
    decoded = decode_mif_to_unicode(decode_dxf_unicode(stored))
    return decoded.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _clip_boundary(insert: Any) -> Geometry | None:
    """The area of its block that a reference shows (XCLIP), or None if it shows all."""
    from ezdxf.xclip import XClip

    if not insert.has_extension_dict or not (clip := XClip(insert)).is_clipping_enabled:
        return None
    path = clip.get_block_clipping_path()
    if not path.is_inverted_clip:
        return shapely.make_valid(shapely.Polygon(path.vertices))
    shown, hidden = (
        shapely.Polygon(list(ring)) for ring in (path.outer_bounds().rect_vertices(), path.inner_polygon())
    )
    return shown.difference(shapely.make_valid(hidden))


def _within(boundary: Geometry, layer: str, bundle: _Bundle) -> list[_Bundle]:
    return [
        _Bundle(np.pad(np.concatenate(paths), ((0, 0), (0, 1))), [(kind, tuple(map(len, paths)))])
        for kind, paths in clipped(_unbundled(layer, bundle), boundary)
    ]


def _shifts(insert: Any) -> np.ndarray:
    """The offsets of the copies that a reference makes. Its grid turns with it, but is not scaled."""
    grid, plane = insert.dxf, insert.ocs()
    if insert.mcount <= 1:
        return np.zeros((1, 3))
    across, up = np.meshgrid(
        np.unique(np.arange(max(grid.column_count, 1)) * grid.column_spacing),
        np.unique(np.arange(max(grid.row_count, 1)) * grid.row_spacing),
    )
    turned = (across + 1j * up).ravel() * np.exp(1j * np.radians(grid.rotation))
    return np.outer(turned.real, tuple(plane.ux)) + np.outer(turned.imag, tuple(plane.uy))


def _joined(bundles: list[_Bundle]) -> _Bundle:
    points = np.concatenate([bundle.points for bundle in bundles])
    return _Bundle(points, [stroke for bundle in bundles for stroke in bundle.strokes])
