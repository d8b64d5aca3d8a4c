"""The public interface as plain data, so that today's can be compared with a release's.

`python -m tests.released.interface > tests/released/interface.json` records it, when a release is made.
"""

import dataclasses
import importlib
import inspect
import json
from typing import Literal, get_args, get_origin, get_type_hints

import typer.main

from prnopt.cli import app
from prnopt.solvers import METHODS

PACKAGES = ["prnopt", *(f"prnopt.{name}" for name in ("formats", "views", "analysis", "generate", "studies"))]
OTHER_NAMES = ["prnopt.formats.tables:save_comparison"]
# Users are handed a `Run` and never build one. These are the members that the manual names.
RUN_MEMBERS = ["offer", "seconds_left"]


def public_names():
    listed = [f"{name}:{item}" for name in PACKAGES for item in importlib.import_module(name).__all__]
    return listed + OTHER_NAMES


def resolved(name):
    """The object that `package:name.member` stands for."""
    package, path = name.split(":")
    owner = importlib.import_module(package)
    for step in path.split("."):
        fields = getattr(owner, "__dataclass_fields__", {})
        owner = fields[step] if step in fields else getattr(owner, step)
    return owner


def members(name):
    """The public attributes, fields and methods of a class."""
    owner = resolved(name)
    if name == "prnopt:Run":
        return RUN_MEMBERS
    if not inspect.isclass(owner):
        return []
    return sorted(m for m in {*vars(owner), *getattr(owner, "__dataclass_fields__", ())} if m[0] != "_")


def parameters(name):
    """A callable's parameters in order, written as in Python but for the values of the defaults."""
    target = resolved(name)
    if not callable(target) or name in ("prnopt:Run", "prnopt:Solver", "prnopt:InputError"):
        return None
    written = []
    for parameter in inspect.signature(target).parameters.values():
        stars = {parameter.VAR_POSITIONAL: "*", parameter.VAR_KEYWORD: "**"}.get(parameter.kind, "")
        if parameter.kind is parameter.KEYWORD_ONLY and "*" not in written:
            written.append("*")
        written.append(stars + parameter.name + ("" if parameter.default is parameter.empty else "="))
    return written


def flags():
    """Each command's flags."""
    top = typer.main.get_command(app)
    return {
        name: sorted(flag for parameter in command.params for flag in parameter.opts if flag[0] == "-")
        for name, command in {"": top, **top.commands}.items()
    }


def method_options():
    """Each method's options, with the words that each accepts if it is a choice."""
    options = {}
    for name, method in METHODS.items():
        hints = get_type_hints(method.kind)
        options[name] = {field.name: _choices(hints[field.name]) for field in dataclasses.fields(method.kind)}
    return options


def _choices(hint):
    if get_origin(hint) is Literal:
        return list(get_args(hint))
    return [choice for inner in get_args(hint) for choice in _choices(inner)]


if __name__ == "__main__":
    names = [
        full for name in public_names() for full in (name, *(f"{name}.{member}" for member in members(name)))
    ]
    sections = {"names": {name: parameters(name) for name in names}}
    sections |= {"flags": flags(), "methods": method_options()}
    blocks = (
        f'"{title}": {{\n' + ",\n".join(f' "{k}": {json.dumps(v)}' for k, v in section.items()) + "\n}"
        for title, section in sections.items()
    )
    print("{\n" + ",\n".join(blocks) + "\n}")
