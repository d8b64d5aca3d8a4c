import contextlib
import threading
import webbrowser
from typing import Annotated

from typer import Argument, Option

from prnopt.cli.groups import ReadFlags
from prnopt.model import InputError


def command(
    flags: ReadFlags,
    plan: Annotated[
        str | None,
        Argument(metavar="[PLAN]", help="A plan, a result or a built-in layout. Without it, the page asks."),
    ] = None,
    port: Annotated[int, Option(metavar="N", min=0, max=65535, help="Any free port if not given.")] = 0,
    no_browser: Annotated[bool, Option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """Mend a plan, solve it and move PRNs in the browser."""
    from prnopt.editor.draft import Choices
    from prnopt.editor.plan import Plan
    from prnopt.editor.server import Server
    from prnopt.editor.session import Session

    if plan is None and flags != ReadFlags():
        raise InputError("the flags for reading a plan need the plan. Name it, or leave them out.")
    session = Session()
    if plan is not None:
        session.open(Plan.at(plan), Choices.checked(**flags.arguments()))
    server = Server(session, port)
    print(f"The editor is at {server.address}\nKeep this running while you work. Ctrl-C ends it.", flush=True)
    if not no_browser:
        # In a thread, because some browsers do not return until they are closed.
        threading.Thread(target=webbrowser.open, args=[server.address], daemon=True).start()
    with contextlib.suppress(KeyboardInterrupt):
        server.run()
