"""Checked access to parsed JSON and YAML. Every error names the place in the document."""

from __future__ import annotations

import difflib
import reprlib
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from prnopt.model import InputError, limits
from prnopt.model.errors import number
from prnopt.model.regions import checked_points

T = TypeVar("T")


@contextmanager
def naming(place: str | Path) -> Iterator[None]:
    """Put `place`, such as a file's name, before the message of any InputError that lacks it."""
    try:
        yield
    except InputError as error:
        if not str(error).startswith(f"{place}:"):
            error.args = (f"{place}: {error}",)
        raise


def suggestion(word: str, known: Collection[str]) -> str:
    """A sentence with the likeliest of the `known` words, or with all of them."""
    close = difflib.get_close_matches(word.strip().lower(), list(known), n=1, cutoff=0.7)
    return f"Did you mean {close[0]!r}?" if close else f"Use one of: {', '.join(known)}."


def _is_pair(value: Any) -> bool:
    """A quick test that spares long lists of plain points the slower checks that name a place."""
    return type(value) is list and len(value) == 2 and {type(value[0]), type(value[1])} <= {int, float}


@dataclass(frozen=True)
class Field:
    """A value and its place, such as `walls[2].thickness`. A key that is absent has the value None."""

    value: Any
    place: str = ""

    def __getitem__(self, key: str) -> Field:
        return Field(self.mapping().get(key), f"{self.place}.{key}" if self.place else key)

    @property
    def given(self) -> bool:
        return self.value is not None

    def optional(self, convert: Callable[[Field], T]) -> T | None:
        return convert(self) if self.given else None

    def otherwise(self, default: Any) -> Field:
        return self if self.given else Field(default, self.place)

    def wrong(self, expected: str) -> InputError:
        place = self.place or "the file"
        if not self.given:
            return InputError(f"{place} is missing; it must be {expected}")
        return InputError(f"{place} must be {expected}, not {reprlib.repr(self.value)}")

    def mapping(self) -> dict[str, Any]:
        if not isinstance(self.value, dict):
            raise self.wrong("an object in { }")
        return self.value

    def only(self, known: Collection[str]) -> None:
        """Refuse any key that is not `known`."""
        for key in self.mapping():
            if key not in known:
                where = f" in {self.place}" if self.place else ""
                raise InputError(f"unknown key {reprlib.repr(key)}{where}. {suggestion(str(key), known)}")

    def entries(self, convert: Callable[[Field], T]) -> dict[str, T]:
        """An object's converted values; none if it is absent."""
        return {key: convert(self[key]) for key in self.otherwise({}).mapping()}

    def items(self) -> list[Field]:
        if not isinstance(self.value, list | tuple):
            raise self.wrong("a list in [ ]")
        return [Field(item, f"{self.place}[{n}]") for n, item in enumerate(self.value)]

    def text(self) -> str:
        if not isinstance(self.value, str):
            raise self.wrong("text in quotes")
        return self.value

    def flag(self) -> bool:
        if not isinstance(self.value, bool):
            raise self.wrong("true or false")
        return self.value

    def number(self) -> float:
        if isinstance(self.value, bool) or not isinstance(self.value, int | float):
            raise self.wrong("a number")
        return number(self.place, self.value)

    def positive(self) -> float:
        if self.number() <= 0:
            raise self.wrong("a number above 0")
        return self.number()

    def whole(self) -> int:
        if not isinstance(self.value, int | float) or not self.number().is_integer():
            raise self.wrong("a whole number")
        return int(self.value)

    def point(self) -> tuple[float, float]:
        """A position, as [x, y] or {"x": x, "y": y}."""
        if isinstance(self.value, dict):
            self.only(("x", "y"))
            return self["x"].number(), self["y"].number()
        if not isinstance(self.value, list | tuple) or len(self.value) != 2:
            raise self.wrong("a point [x, y]")
        x, y = self.items()
        return x.number(), y.number()

    def points(self, limit: int = limits.MAX_VERTICES) -> np.ndarray:
        """A list of positions, as an (n, 2) array."""
        if not isinstance(self.value, list | tuple):
            raise self.wrong("a list of points [[x, y], ...]")
        if len(self.value) > limit:
            raise InputError(f"{self.place} has {len(self.value):,} points, and the limit is {limit:,}")
        pairs = self.value if all(map(_is_pair, self.value)) else [item.point() for item in self.items()]
        return checked_points(self.place, pairs)

    def check_version(self, newest: int) -> None:
        """Refuse a document whose `format_version` this release does not know."""
        version = self["format_version"].otherwise(newest).whole()
        if version > newest:
            raise InputError(
                f"the file has format_version {version}, but this prnopt reads up to {newest}. Upgrade it."
            )
        if version < 1:
            raise self["format_version"].wrong("at least 1")
