"""The one error that bad input raises, and the check of a number that most inputs share."""

from __future__ import annotations

import math
from numbers import Integral, Real


class InputError(ValueError):
    """Bad input or usage. The message names the place, the cause and the remedy.

    Examples
    --------
    >>> try:
    ...     prnopt.Requirement(los=5)
    ... except prnopt.InputError as error:
    ...     print(error)
    los must be from 1 to 4, not 5
    """


def number(name: str, value: object, low: float = -math.inf, high: float = math.inf) -> float:
    """Return `value` as a finite float from `low` to `high`."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"{name} must be a number, not {value!r}")
    try:
        result = float(value)
    except OverflowError:
        result = math.inf
    if not math.isfinite(result):
        raise InputError(f"{name} must be a finite number, not {result}")
    if not low <= result <= high:
        span = f"at least {low:g}" if high == math.inf else f"from {low:g} to {high:g}"
        raise InputError(f"{name} must be {span}, not {result:g}")
    return result


def positive(name: str, value: object) -> float:
    """Return `value` as a finite float above 0."""
    result = number(name, value)
    if result <= 0:
        raise InputError(f"{name} must be above 0, not {result:g}")
    return result


def whole(name: str, value: object, low: int = 0, high: float = math.inf) -> int:
    """Return `value` as an integer from `low` to `high`."""
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError(f"{name} must be a whole number, not {value!r}")
    number(name, value, low, high)
    return int(value)
