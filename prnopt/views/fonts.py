"""Finds system fonts for the characters that matplotlib's own font lacks, such as Chinese or Thai."""

from __future__ import annotations

from functools import cache
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.text import Text


def use_fonts_for(text: Text) -> None:
    """Add fonts to a text's list of families until they have all its characters, as far as any font does."""
    from matplotlib import font_manager

    if text.get_text().isascii():
        return
    own = font_manager.findfont(text.get_fontproperties())
    missing = {ord(letter) for letter in text.get_text() if letter.isprintable()} - _characters(own)
    families = list(text.get_fontfamily())
    for path in _system_fonts() if missing else ():
        if missing & _characters(path) and (family := _family(path)):
            missing -= _characters(path)
            families += [] if family in families else [family]
            if not missing:
                break
    text.set_fontfamily(families)


@cache
def _system_fonts() -> list[str]:
    """Plain sans-serif faces first. The system is asked, as matplotlib's list misses new fonts."""
    from matplotlib import font_manager

    def rank(path: str) -> tuple[bool, bool, str]:
        name = path.lower()
        return any(style in name for style in ("bold", "italic", "oblique", "mono")), "sans" not in name, path

    return sorted(font_manager.findSystemFonts(), key=rank)


@cache
def _characters(path: str) -> frozenset[int]:
    from matplotlib.ft2font import FT2Font

    try:
        font = FT2Font(path)
    except (OSError, RuntimeError):
        return frozenset()
    return frozenset(font.get_charmap()) if font.scalable else frozenset()


@cache
def _family(path: str) -> str | None:
    """The name under which matplotlib now knows a font, or None if it cannot use it."""
    from matplotlib import font_manager
    from matplotlib.ft2font import FT2Font

    try:
        font_manager.fontManager.addfont(path)
    except (OSError, RuntimeError, NotImplementedError):
        return None
    return FT2Font(path).family_name
