"""Serves the editor's page, to this computer's own browser and to no other site that it has open."""

import contextlib
import json
import os
import sys
import threading
import webbrowser
from collections.abc import Callable
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl

from fstlib.core.errors import FstlibError
from fstlib.lexicon.audio_clips import AudioClips
from fstlib.lexicon.editor import Conflict, Editor
from fstlib.lexicon.entries import Sound

_STATIC = Path(__file__).parent / "static"
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "default-src 'self'; media-src blob:; frame-ancestors 'none'; base-uri 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}
_MAX_BODY_BYTES = 100_000

_Reply = tuple[str, bytes]
_Fields = dict[str, str]


class Server(ThreadingHTTPServer):
    def __init__(self, editor: Editor, corpus: Path, port: int = 0) -> None:
        self.editor, self.sounds = editor, AudioClips(corpus, editor.file.grammar)
        self.lock = threading.Lock()
        try:
            super().__init__(("127.0.0.1", port), _Handler)
        except OSError as error:
            raise FstlibError(f"cannot listen on port {port}: {error.strerror}; try another --port") from None
        self.hosts = {f"{name}:{self.server_port}" for name in ("127.0.0.1", "localhost")}
        self.url = f"http://127.0.0.1:{self.server_port}/"
        self.pages = {f"/{file.name}": file for file in _STATIC.iterdir()} | {"/": _STATIC / "index.html"}


def open_in_browser(url: str) -> None:
    """Without a screen, Python would start a text browser, which cannot run the page."""
    if sys.platform != "linux" or {"DISPLAY", "WAYLAND_DISPLAY", "BROWSER"} & os.environ.keys():
        threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()


class _Refusal(Exception):
    def __init__(self, status: HTTPStatus, cause: str) -> None:
        self.status, self.cause = status, cause


class _Handler(BaseHTTPRequestHandler):
    server: Server
    timeout = 30

    def log_message(self, format: str, *args: Any) -> None:
        """Requests are not worth a line each."""

    def do_GET(self) -> None:
        self._answer(self._get)

    def do_POST(self) -> None:
        self._answer(self._post)

    def _answer(self, respond: Callable[[], _Reply]) -> None:
        status = HTTPStatus.OK
        try:
            self._check_origin()
            kind, body = respond()
        except _Refusal as refusal:
            status, (kind, body) = refusal.status, _json({"error": refusal.cause})
        except FstlibError as error:
            status = HTTPStatus.CONFLICT if isinstance(error, Conflict) else HTTPStatus.UNPROCESSABLE_ENTITY
            kind, body = _json({"error": str(error)})
        with contextlib.suppress(ConnectionError):  # The page no longer wants the answer.
            self.send_response(status)
            for name, value in (_HEADERS | {"Content-Type": kind, "Content-Length": str(len(body))}).items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(body)

    def _check_origin(self) -> None:
        """The host defeats DNS rebinding, and the other two defeat requests that another page makes."""
        host = self.headers.get("Host", "")
        if (
            host not in self.server.hosts
            or self.headers.get("Origin", f"http://{host}") != f"http://{host}"
            or self.headers.get("Sec-Fetch-Site", "none") not in ("none", "same-origin")
        ):
            raise _Refusal(HTTPStatus.FORBIDDEN, f"open {self.server.url} from the address bar")

    def _get(self) -> _Reply:
        path, _, query = self.path.partition("?")
        if file := self.server.pages.get(path):
            return f"{_TYPES.get(file.suffix, 'text/plain')}; charset=utf-8", file.read_bytes()
        editor, field = self.server.editor, _reader(dict(parse_qsl(query)))
        if path == "/api/sound":
            return "audio/wav", self._sound(field("word"), field("sound"), bool(field("context")))
        limit = int(field("limit")[:5]) if field("limit").isdecimal() else 100
        return self._call(
            path,
            lexicon=editor.summary,
            search=lambda: editor.search(field("query"), field("status"), limit),
            entry=lambda: editor.current(field("word")),
            check=lambda: editor.check(field("word"), field("text")),
            trace=lambda: editor.trace(field("word")),
        )

    def _sound(self, word: str, name: str, in_context: bool) -> bytes:
        with self.server.lock:
            variants = self.server.editor.entry(word)["variants"]
        if not any(name in variant["sounds"] for variant in variants):
            raise _Refusal(HTTPStatus.NOT_FOUND, "the lexicon has no such sound example")
        return self.server.sounds.cut(word, Sound.parse(name), in_context)

    def _post(self) -> _Reply:
        editor, field = self.server.editor, _reader(self._body())
        return self._call(
            self.path,
            edit=lambda: editor.edit(*map(field, ("action", "word", "pronunciation", "status", "text"))),
            undo=lambda: editor.undo(field("token")),
        )

    def _body(self) -> _Fields:
        size = self.headers.get("Content-Length", "")[:9]
        if self.headers.get_content_type() != "application/json":
            raise _Refusal(HTTPStatus.UNSUPPORTED_MEDIA_TYPE, "send application/json")
        if size.isdecimal() and int(size) <= _MAX_BODY_BYTES:
            with contextlib.suppress(ValueError, RecursionError):
                fields = json.loads(self.rfile.read(int(size)))
                if isinstance(fields, dict) and all(isinstance(value, str) for value in fields.values()):
                    "".join(fields.values()).encode()  # A lone surrogate could not be saved.
                    return fields
        raise _Refusal(HTTPStatus.BAD_REQUEST, "send a small JSON object of strings")

    def _call(self, path: str, **routes: Callable[[], object]) -> _Reply:
        if not (route := path.startswith("/api/") and routes.get(path.removeprefix("/api/"))):
            raise _Refusal(HTTPStatus.NOT_FOUND, "there is no such page")
        with self.server.lock:
            return _json(route())


def _reader(fields: _Fields) -> Callable[[str], str]:
    return lambda name: fields.get(name, "")


def _json(value: object) -> _Reply:
    return "application/json", json.dumps(value).encode()
