"""The `prnopt` command. Each subcommand parses, calls the API and prints."""

from __future__ import annotations

import gc
import os
import sys
import threading
from collections.abc import Sequence
from typing import Annotated

import typer

from prnopt.cli import bound, compare, edit, export, generate, inspect, report, solve, study, verify
from prnopt.cli.groups import with_groups
from prnopt.model import InputError
from prnopt.model.version import __version__

app = typer.Typer(
    help="Plan indoor positioning systems: the fewest reference nodes, verified, with a lower bound.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
for _module in (edit, solve, verify, compare, bound, inspect, export, report, study, generate):
    app.command(_module.__name__.rpartition(".")[2])(with_groups(_module.command))


@app.callback(invoke_without_command=True)
def _top(version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False) -> None:
    if version:
        print(f"prnopt {__version__}")
        raise typer.Exit


def run(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit code."""
    try:
        app(args=arguments, prog_name="prnopt")
    except InputError as error:
        print(f"prnopt: {error}", file=sys.stderr)
        return 2
    except SystemExit as end:
        return int(end.code or 0)
    return 0


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    code = run()
    if any(thread.name == "solver" for thread in threading.enumerate()):
        # An integer solver that ignored its deadline would crash if Python were torn down under it.
        sys.stdout.flush()
        os._exit(code)
    gc.freeze()  # Spares the last collection, a tenth of a short run.
    sys.exit(code)
