import http.client
import json
import threading
import time
from pathlib import Path
from urllib.parse import quote, urlsplit

import pytest

from prnopt.editor.plan import Plan
from prnopt.editor.server import Server
from prnopt.editor.session import Session


class Refused(Exception):
    pass


class Client:
    """Speaks to a running editor as its page does."""

    Refused = Refused

    def __init__(self, session, address):
        self.session, self.address, self.url = session, address, urlsplit(address)

    def request(self, method, path, body=None, headers=None):
        """`path` is taken from the token's folder on, unless it starts with a slash."""
        connection = http.client.HTTPConnection(self.url.netloc, timeout=60)
        try:
            connection.request(
                method, path if path.startswith("/") else self.url.path + path, body, headers or {}
            )
            response = connection.getresponse()
            return response.status, response.headers, response.read()
        finally:
            connection.close()

    def post(self, path, body=None):
        status, _, content = self.request("POST", f"api/{path}", body)
        if status == 422:
            raise Refused(json.loads(content)["error"])
        assert status == 200
        return content

    def ask(self, what, /, **body):
        return json.loads(self.post(what, json.dumps(body)))

    def edit(self, action, **body):
        return self.ask("edit", action=action, **body)["state"]

    def upload(self, files):
        batch = time.monotonic_ns()
        for name, content in files.items():
            self.post(f"upload/{batch}?name={quote(name)}", content)
        return self.ask(f"open-upload/{batch}")["state"]

    def solve(self, seconds=0.5):
        self.ask("solve", timeLimit=seconds)
        return self.settled()

    def settled(self):
        while self.ask("progress")["solving"]:
            time.sleep(0.01)
        return self.ask("state")

    def download(self, kind, folder):
        path = folder / self.ask("state")["files"][kind]
        path.write_bytes(self.post(f"download/{kind}"))
        return path

    @property
    def floor(self):
        return self.session.work.floor


@pytest.fixture
def workshop():
    return Path(__file__).parents[2] / "docs/examples/workshop.dxf"


@pytest.fixture
def editor(tmp_path, monkeypatch):
    """Starts an editor on a plan: a path, a built-in name, a JSON layout as a dict, or None."""
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    running = []

    def start(plan=None):
        if isinstance(plan, dict):
            (tmp_path / "plan.json").write_text(json.dumps(plan))
            plan = tmp_path / "plan.json"
        session = Session()
        session.kernels.wait()
        if plan is not None:
            session.open(Plan.at(str(plan)))
        server = Server(session)
        running.append((server, threading.Thread(target=server.run)))
        running[-1][1].start()
        return Client(session, server.address)

    yield start
    for server, _ in running:
        server.stop()
    for _, thread in running:
        thread.join()
