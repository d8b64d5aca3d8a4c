"""Opens an SVG file within limits, and prepares it for svgelements. Nothing outside the file is read."""

from __future__ import annotations

import re
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from prnopt.formats.drawing.layers import kind_of
from prnopt.formats.nesting import expanded_size
from prnopt.formats.text import MAX_NESTING, read_text
from prnopt.model import InputError

MAX_BYTES = 32 << 20
MAX_ELEMENTS = 200_000  # With every <use> expanded.
LAYER = "prnopt-layer"  # The attribute that hands an element's layer down to its shapes.
_LONGEST_ENTITY = 200  # Illustrator names its namespaces by short entities. Nothing else needs one.
_INKSCAPE = "{http://www.inkscape.org/namespaces/inkscape}"
_NOT_DRAWN = ("defs", "symbol", "clipPath", "marker", "mask", "pattern")
_NO_LINES = ("text", "image", "foreignObject", "script", "metadata", "title", "desc", "flowRoot")
_MADE_UP_NAME = re.compile(r"[A-Za-z]{1,12}(2d)?[-_]?\d+(-\d+)*|[0-9a-f-]{8,}")  # As g12 or line2d_3.


def load(path: Path) -> Element:
    """The document, with tags without namespaces, its definitions first, and its layers marked."""
    text = read_text(path, MAX_BYTES)
    for entity in re.finditer(r"<!ENTITY[^>]*>?", text):
        if not re.fullmatch(rf'<!ENTITY\s+\w+\s+"[^"&%<]{{0,{_LONGEST_ENTITY}}}"\s*>', entity[0]):
            raise InputError("it declares XML entities, which are not read. Save it as plain SVG.")
    _check_count(text.count("<") // 2 + text.count("&") // 10)
    try:
        root = ElementTree.fromstring(re.sub(r"\A\s*<\?xml[^>]*>", "", text))
    except ElementTree.ParseError as error:
        raise InputError(f"this is not valid SVG ({error}). Save it again.") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
        element.attrib.pop(LAYER, None)
    if root.tag != "svg":
        raise InputError(f"this is XML with the root <{root.tag[:40]}>, and not SVG")
    _check_expansion(root)
    _put_definitions_first(root)
    _mark_layers(root)
    return root


def _check_count(elements: int) -> None:
    if elements > MAX_ELEMENTS:
        raise InputError(
            f"the drawing has more than the limit of {MAX_ELEMENTS:,} elements. "
            "Save only the walls and doors of one floor."
        )


def _check_expansion(root: Element) -> None:
    by_id = {f"#{element.get('id')}": element for element in root.iter() if element.get("id")}

    def contents(element: Element) -> tuple[int, list[tuple[Element, int]]]:
        inner = list(element)
        if element.tag == "use":
            links = [key for key in element.attrib if key.rpartition("}")[2] == "href"]
            for key in links:
                if element.attrib[key] in by_id:
                    inner.append(by_id[element.attrib[key]])
                else:
                    del element.attrib[key]  # It leads out of the file, or nowhere.
        # A long path counts for more than one element, or copies of it could be without end.
        size = len(element.get("d") or element.get("points") or "") // 1000
        return size, [(child, 1) for child in inner]

    _check_count(
        expanded_size(root, contents, lambda one: f"<{one.tag}> {one.get('id', '')}".strip(), MAX_NESTING)
    )


def _put_definitions_first(root: Element) -> None:
    """svgelements finds only the styles and clipping paths before an element, and would draw symbols."""
    definitions = Element("defs")
    styles = list(root.iter("style"))
    for parent in list(root.iter()):
        definitions.extend(child for child in parent if child.tag in _NOT_DRAWN)
        parent[:] = [child for child in parent if child.tag not in (*_NOT_DRAWN, *_NO_LINES, "style")]
    root[:0] = [*styles, definitions]


def _mark_layers(root: Element) -> None:
    """A layer is one of Inkscape's, a named group at the top, or any element named for what it draws."""
    top = root
    while len(groups := [child for child in top if child.tag not in ("defs", "style", "namedview")]) == 1:
        top = groups[0]
    named_groups = {group for group in groups if group.tag == "g"}
    for element in list(root.iter())[1:]:
        label = element.get(f"{_INKSCAPE}label") or element.get("data-name")
        names = [name for name in (label, element.get("id"), element.get("class")) if name]
        telling = [re.sub(r"[-_ ]*\d+$", "", name) for name in names if kind_of(name) not in (None, "other")]
        if (element.get(f"{_INKSCAPE}groupmode") == "layer" and names) or (
            element in named_groups
            and names
            and names[0] != element.get("class")
            and not _MADE_UP_NAME.fullmatch(names[0])
        ):
            element.set(LAYER, names[0])
        elif telling:
            element.set(LAYER, telling[0])
