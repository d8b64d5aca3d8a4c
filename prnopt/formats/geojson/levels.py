"""The levels of an indoor map, and the choice of one."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from prnopt.formats.account import Account
from prnopt.formats.geojson.features import Feature, Role
from prnopt.model import InputError

GROUND = "0"
_MOST_LEVELS = 300
_LEVEL_KEYS = ("level", "level_id", "floor", "storey")


@dataclass
class _Level:
    """`key` is an IMDF ordinal or a level tag. Each building of an IMDF archive has levels of its own."""

    key: str
    id: str
    names: list[str] = field(default_factory=list)


def level_names(features: list[Feature]) -> tuple[str, ...]:
    """What `--level` takes, from the bottom up."""
    return tuple(sorted({level.key for level in _levels(features)}, key=_height))


def on_level(features: list[Feature], wanted: str | None, account: Account) -> list[Feature]:
    """The features of the level that the user names, or of the only one."""
    levels, keys = _levels(features), level_names(features)
    if not levels:
        if wanted is not None:
            raise InputError("--level does not apply, as the file names no levels. Leave it out.")
        return features
    if wanted is None and len(keys) > 1:
        raise InputError(f"it has {len(keys)} levels. Choose one with --level: {_listed(levels)}.")
    chosen = levels if wanted is None else _matching(levels, wanted)
    account.assumed.append(f"Level {_listed(chosen)} is read.")
    ids = {level.id for level in chosen}
    result = [feature for feature in features if ids & _level_ids(feature)]
    known = {level.id for level in levels}
    doors = [one for one in features if one.role in (Role.DOOR, Role.GAP) and one.kind]
    if lost := [
        door for door in doors if not _level_ids(door) & known and (_level_ids(door) or len(keys) > 1)
    ]:
        if len(keys) == 1:
            result += lost
            account.assumed.append(
                f"Openings that name an unknown level ({len(lost)}) are taken to be on this one."
            )
        else:
            account.warn(
                f"openings that name no level of the file ({len(lost)}) may be on any level, so doors may be "
                "missing or wrong. Correct their level_id."
            )
    loose = [feature for feature in features if not _level_ids(feature)]
    count = sum(feature.role is not None for feature in loose)
    if chosen[0].key == GROUND or len(keys) == 1:
        if count:
            account.assumed.append(f"Features that name no level ({count}) are taken to be on this one.")
        return result + loose
    if count:
        account.dropped.append(
            f"Features that name no level ({count}), which are taken to be on level {GROUND}."
        )
    return result


def _levels(features: list[Feature]) -> list[_Level]:
    levels = {}
    for feature in features:
        if feature.kind == "level":
            (id,) = _level_ids(feature)
            names = _labels(feature.tags.get("name")) + _labels(feature.tags.get("short_name"))
            levels[id] = _Level(_normal(feature.tag("ordinal")) or id, id, names)
    areas = [feature for feature in features if feature.role not in (None, Role.DOOR, Role.GAP)]
    for feature in areas:
        for id in _level_ids(feature):
            level = levels.setdefault(id, _Level(id, id))
            if feature.role is Role.OUTLINE and not feature.kind:
                level.names += _labels(feature.tags.get("name")) + _labels(feature.tags.get("level:ref"))
    return list(levels.values())


def _labels(value: object) -> list[str]:
    """A name, or IMDF's names in several languages."""
    return [str(label) for label in (value.values() if isinstance(value, dict) else [value]) if label]


def _level_ids(feature: Feature) -> set[str]:
    if feature.kind:
        id = _normal(str(feature.id) if feature.kind == "level" else feature.tag("level_id"))
        return {id} if id or feature.kind == "level" else set()
    stated = next(filter(None, map(feature.tag, _LEVEL_KEYS)), "")
    values = f"{stated};{feature.tag('repeat_on')}".split(";")
    return {level for value in values for level in _expanded(value.strip()) if level}


def _expanded(value: str) -> list[str]:
    """The levels of a range such as 0-3 or -2--1, or the one that a plain value names."""
    if span := re.fullmatch(r"(-?[0-9]{1,3})-(-?[0-9]{1,3})", value):
        low, high = sorted(map(int, span.groups()))
        return [str(level) for level in range(low, high + 1)][:_MOST_LEVELS]
    return [_normal(value)]


def _normal(value: str) -> str:
    value = value.strip().casefold()
    return f"{float(value) + 0:g}" if re.fullmatch(r"[-+]?[0-9]{1,5}(\.[0-9]*)?", value) else value


def _height(key: str) -> tuple[bool, float, str]:
    numeric = re.fullmatch(r"-?[0-9]+(\.[0-9]*)?", key)
    return not numeric, float(key) if numeric else 0.0, key


def _matching(levels: list[_Level], wanted: str) -> list[_Level]:
    """By ordinal or tag first, then by name or id."""
    word = _normal(wanted)
    found = [level for level in levels if level.key == word]
    found = found or [level for level in levels if word in map(_normal, [level.id, *level.names])]
    if not found:
        raise InputError(f"it has no level {wanted!r}. Choose one with --level: {_listed(levels)}.")
    if len({level.key for level in found}) > 1:
        raise InputError(f"several levels are called {wanted!r}. Choose one with --level: {_listed(found)}.")
    return found


def _listed(levels: list[_Level]) -> str:
    names: dict[str, list[str]] = {}
    for level in sorted(levels, key=lambda level: _height(level.key)):
        names.setdefault(level.key, []).extend(level.names[:1])
    return ", ".join(f"{key} ({' / '.join(dict.fromkeys(of))})" if of else key for key, of in names.items())
