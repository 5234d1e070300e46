import json
import threading
from http.client import HTTPConnection
from urllib.parse import urlencode

import numpy as np
import pytest
import soundfile

from fstlib.lexicon.editor import Editor
from fstlib.lexicon.lexicon_file import LexiconFile
from fstlib.lexicon.server import Server

WORDS = """\
WRD:\tosm
PRN:\tosum;osm
OCW:\t3
OCP:\t2;1
SND:\tone/tone.wav@1.000-1.500;
CHK:\tnew;new

WRD:\tmonitor
PRN:\tmoňytor
OCW:\t2
OCP:\t2
CHK:\tnew

WRD:\tkeř
PRN:\tkeŘ
CHK:\tnew

WRD:\t<img src=x onerror=alert(1)>
PRN:\tobrázek

WRD:\tkeře
PRN:\tkeře

"""


@pytest.fixture
def path(tmp_path):
    (tmp_path / "my.lex").write_text(WORDS, "utf-8")
    return tmp_path / "my.lex"


@pytest.fixture
def server(path, cs):
    """Its corpus has one synthetic recording: silence, with a tone from 1.0 to 1.5 s."""
    (corpus := path.parent / "corpus" / "one").mkdir(parents=True)
    time = np.arange(32_000) / 16_000
    soundfile.write(corpus / "tone.wav", np.sin(2000 * time) * (abs(time - 1.25) < 0.25) / 2, 16_000)
    with Server(Editor(LexiconFile(path, cs)), corpus.parent) as running:
        threading.Thread(target=running.serve_forever, args=[0.01], daemon=True).start()
        yield running
        running.shutdown()


@pytest.fixture
def ask(server):
    def request(route, body=None, headers=None, **fields):
        connection = HTTPConnection("127.0.0.1", server.server_port)
        headers = {"Content-Type": "application/json"} | (headers or {})
        data = body if body is None or isinstance(body, bytes) else json.dumps(body)
        connection.request(
            "GET" if body is None else "POST", f"{route}?{urlencode(fields)}".rstrip("?"), data, headers
        )
        with connection.getresponse() as response:
            content = response.read()
            return response.status, json.loads(content) if "json" in response.headers[
                "Content-Type"
            ] else content

    return request
