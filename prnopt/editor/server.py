"""The editor's HTTP server: starlette on uvicorn, on the loopback address."""

from __future__ import annotations

import json
import os
import re
import secrets
import shutil
import socket
import tempfile
from collections.abc import AsyncIterator, Callable
from importlib import resources
from pathlib import Path, PureWindowsPath
from typing import Any
from urllib.parse import quote

import uvicorn
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Mount, Route

from prnopt.editor import api, page_data
from prnopt.editor.downloads import download
from prnopt.editor.guard import Guard
from prnopt.editor.plan import Plan
from prnopt.editor.session import Session
from prnopt.formats.fields import Field
from prnopt.formats.text import MAX_BYTES, parse_json
from prnopt.model import InputError
from prnopt.views import map as floor_map

LOOPBACK = "127.0.0.1"
_MOST_REQUEST_BYTES = 1 << 20
_MOST_FILES = 32  # In one upload. An IMDF archive has 17.
_TYPES = {".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}


class Server:
    """Listens from the moment it is made, so that `address` can be printed and opened before `run`."""

    def __init__(self, session: Session, port: int = 0) -> None:
        try:
            self._socket = socket.create_server((LOOPBACK, port))
        except OSError as error:
            cause = os.strerror(error.errno) if error.errno else error
            raise InputError(
                f"cannot listen on port {port}: {cause}. Give another --port, or none."
            ) from None
        # Without this, each small answer waits 40 ms for the acknowledgement of its headers.
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        host, token = f"{LOOPBACK}:{self._socket.getsockname()[1]}", secrets.token_urlsafe(18)
        self.address = f"http://{host}/{token}/"
        self._session, self._uploads = session, tempfile.TemporaryDirectory(prefix="prnopt-editor-")
        routes = [Mount(f"/{token}", routes=_Routes(session, Path(self._uploads.name)).all())]
        app = Guard(Starlette(routes=routes, exception_handlers={InputError: _refused}), host, token)
        options: dict[str, Any] = {"lifespan": "off", "ws": "none", "proxy_headers": False}
        self._uvicorn = uvicorn.Server(
            uvicorn.Config(app, log_level="warning", timeout_graceful_shutdown=2, **options)
        )

    def run(self) -> None:
        """Serve until Ctrl-C or `stop`. A solve that is running then ends, and its best so far is kept."""
        try:
            self._uvicorn.run([self._socket])
        finally:
            if solving := self._session.solving:
                solving.stop.set()
                solving.thread.join()
            self._socket.close()
            self._uploads.cleanup()

    def stop(self) -> None:
        self._uvicorn.should_exit = True


def _refused(request: Request, error: Exception) -> Response:
    return JSONResponse({"error": page_data.sentence(str(error)).encode(errors="replace").decode()}, 422)


def _json(data: dict[str, Any]) -> Response:
    """In ASCII, since a name may hold half of a surrogate pair, which UTF-8 cannot."""
    return Response(json.dumps(data, separators=(",", ":")), media_type="application/json")


async def _limited(request: Request, limit: int, what: str) -> AsyncIterator[bytes]:
    refusal = InputError(f"{what} is over the limit of {limit / (1 << 20):.0f} MB")
    if int(request.headers.get("content-length", 0)) > limit:
        raise refusal
    async for chunk in request.stream():
        if (limit := limit - len(chunk)) < 0:
            raise refusal
        yield chunk


class _Routes:
    def __init__(self, session: Session, uploads: Path) -> None:
        self._session, self._uploads = session, uploads
        static = resources.files(__package__).joinpath("static").iterdir()
        self._files = {file.name: file.read_text(encoding="utf-8") for file in static}
        self._files |= {f"map/{name}": floor_map.asset(name) for name in ("map.js", "view.js", "labels.js")}
        self._files["map/map.css"] = floor_map.stylesheet()

    def all(self) -> list[Route]:
        return [
            Route("/api/progress", self.progress, methods=["POST"]),
            Route("/api/stop", self.stop, methods=["POST"]),
            Route("/api/upload/{batch:int}", self.upload, methods=["POST"]),
            Route("/api/open-upload/{batch:int}", self.open_upload, methods=["POST"]),
            Route("/api/download/{kind}", self.download, methods=["POST"]),
            Route("/api/{name}", self.call, methods=["POST"]),
            Route("/picture", self.picture),
            Route("/{name:path}", self.file),
        ]

    async def _locked(self, work: Callable[[], Response]) -> Response:
        def run() -> Response:
            with self._session.lock:
                return work()

        return await run_in_threadpool(run)

    async def file(self, request: Request) -> Response:
        name = request.path_params["name"] or "index.html"
        if name not in self._files:
            raise HTTPException(404)
        return Response(self._files[name], media_type=_TYPES[Path(name).suffix])

    async def picture(self, request: Request) -> Response:
        def answer() -> Response:
            picture = self._session.work.source.picture
            return Response(picture.jpeg, media_type="image/jpeg") if picture else Response(status_code=204)

        return await self._locked(answer)

    async def progress(self, request: Request) -> Response:
        return _json(page_data.progress_of(self._session))

    async def stop(self, request: Request) -> Response:
        if solving := self._session.solving:
            solving.stop.set()
        return _json(page_data.progress_of(self._session))

    async def call(self, request: Request) -> Response:
        name, session = request.path_params["name"], self._session
        if name not in api.CHANGES | api.QUESTIONS:
            raise HTTPException(404)
        content = b"".join([chunk async for chunk in _limited(request, _MOST_REQUEST_BYTES, "the request")])
        body = Field(parse_json(content.decode(errors="replace") or "{}", "the request"))

        def answer() -> Response:
            # An index means nothing once another tab has changed the lists.
            if body["revision"].otherwise(session.revision).whole() != session.revision:
                return _json({"stale": True, "state": page_data.state_of(session)})
            if name in api.QUESTIONS:
                return _json(api.QUESTIONS[name](session, body))
            with session.all_or_nothing():
                return _json(api.CHANGES[name](session, body) | {"state": page_data.state_of(session)})

        return await self._locked(answer)

    async def download(self, request: Request) -> Response:
        def answer() -> Response:
            file = download(self._session.work, request.path_params["kind"])
            headers = {
                "Content-Disposition": f"attachment; filename*=UTF-8''{quote(file.name)}",
                "X-Remarks": json.dumps(file.remarks),
            }
            return Response(file.content, headers=headers, media_type="application/octet-stream")

        return await self._locked(answer)

    def _batch(self, request: Request) -> Path:
        """The folder for files that are sent together."""
        return self._uploads / str(request.path_params["batch"])[:20] / "plan"

    async def upload(self, request: Request) -> Response:
        name = re.sub(r'[\x00-\x1f<>:"|?*]', "_", PureWindowsPath(request.query_params.get("name", "")).name)
        folder = self._batch(request)
        folder.mkdir(parents=True, exist_ok=True)
        sent = [file.stat().st_size for file in folder.iterdir()]
        if len(sent) >= _MOST_FILES:
            raise InputError(f"a plan has at most {_MOST_FILES} files")
        try:
            with (folder / name).open("xb") as file:
                try:
                    async for chunk in _limited(request, MAX_BYTES - sum(sent), name):
                        file.write(chunk)
                except BaseException:
                    (folder / name).unlink()
                    raise
        except OSError as error:
            raise InputError(f"cannot take a file called {name[:80]!r}: {error.strerror}") from None
        return _json({})

    async def open_upload(self, request: Request) -> Response:
        folder, session = self._batch(request), self._session

        def answer() -> Response:
            if not folder.is_dir():
                raise InputError("no file was sent")
            try:
                with session.all_or_nothing():
                    session.open(Plan.sent(folder))
                    state = page_data.state_of(session)
            except InputError as error:
                raise InputError(str(error).replace(f"{folder}{os.sep}", "")) from None
            for earlier in set(self._uploads.iterdir()) - {folder.parent}:
                shutil.rmtree(earlier)
            return _json({"state": state})

        return await self._locked(answer)
