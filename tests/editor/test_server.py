"""Who may speak to the server, and what it reads and writes."""

import io
import json
import re
import signal
import subprocess
import sys
import urllib.request

import pytest
from PIL import Image

from prnopt.cli import run
from prnopt.editor import server

ROOM = b'{"outline": [[0, 0], [4, 0], [4, 3], [0, 3]]}'
PATHS = [
    ("GET", ""),
    ("GET", "main.js"),
    ("GET", "picture"),
    ("POST", "api/state"),
    ("POST", "api/upload/1?name=a.json"),
]


def test_every_path_needs_the_token(editor):
    client, other = editor("l"), editor("l")
    token = client.url.path.strip("/")
    for method, path in PATHS:
        assert client.request(method, path)[0] in (200, 204)
        for prefix in ("/", other.url.path, f"/{token[:-1]}/", f"/{token}x/", "/%C3%A9/"):
            status, _, content = client.request(method, prefix + path)
            assert (status, token in content.decode()) == (403, False)


def test_another_host_or_origin_is_refused_and_changes_nothing(editor):
    client = editor("l")
    own, port = client.url.netloc, client.url.port
    foreign = [
        {"Host": host}
        for host in ("example.test", f"example.test:{port}", f"{own}.example.test", "127.0.0.1")
    ]
    origins = (
        "null",
        "http://example.test",
        f"http://127.0.0.1:{port + 1}",
        f"https://{own}",
        f"http://{own}.test",
    )
    for headers in foreign + [{"Origin": origin} for origin in origins]:
        assert client.request("GET", "", headers=headers)[0] == 403
        assert client.request("POST", "api/open", '{"name": "hall"}', headers)[0] == 403
    assert client.ask("state")["plan"]["name"] == "l"
    assert client.request("POST", "api/open", '{"name": "hall"}', {"Origin": f"http://{own}"})[0] == 200


def test_the_page_may_load_nothing_from_elsewhere_and_be_framed_by_nobody(editor):
    policy = editor().request("GET", "")[1]["Content-Security-Policy"]
    assert {"default-src 'self'", "frame-ancestors 'none'"} <= set(policy.split("; "))


def test_it_reads_no_file_that_a_request_names(editor, tmp_path):
    client, secret = editor(), tmp_path / "secret.json"
    secret.write_bytes(ROOM)
    with pytest.raises(client.Refused, match="built-in layout"):
        client.ask("open", name=str(secret))
    for path in ("../server.py", "%2e%2e/server.py", "map/../../__init__.py", f".{secret}"):
        assert client.request("GET", path)[0] == 404


def test_an_uploaded_ros_map_gets_only_the_image_that_came_with_it(editor, tmp_path):
    image, client = tmp_path / "map.png", editor()
    Image.new("L", (60, 40), 255).save(image)
    yaml = f"Image: {image}\nresolution: 0.1\norigin: [0, 0, 0]\n".encode()
    with pytest.raises(client.Refused, match=r"needs its image map\.png"):
        client.upload({"map.yaml": yaml})
    Image.new("L", (30, 20), 255).save(sent := io.BytesIO(), "PNG")
    client.upload({"map.yaml": yaml, "map.png": sent.getvalue()})
    assert client.floor.area == pytest.approx(6)


def test_an_upload_cannot_choose_where_it_is_written(editor, tmp_path):
    client = editor()
    for name in (str(tmp_path / "a.json"), "../../a.json", "..\\..\\a.json"):
        assert client.upload({name: ROOM})["plan"]["name"] == "a.json"
    assert not (tmp_path / "a.json").exists()
    for name in ("", "..", "a" * 300):
        with pytest.raises(client.Refused, match="Cannot take a file"):
            client.upload({name: ROOM})


def test_a_refused_upload_says_why_and_loses_nothing(editor, monkeypatch):
    client = editor("l")
    client.edit("add-prn", at=[1, 1])
    crowded = json.dumps({"outline": [[0, 0]] * 100_001}).encode()
    for name, content, cause in [
        ("a.json", crowded, "limit of 100,000 vertices"),
        ("a.dwg", b"AC1027", "DXF"),
    ]:
        with pytest.raises(client.Refused, match=f"^{name}: .*{cause}"):
            client.upload({name: content})
    monkeypatch.setattr(server, "MAX_BYTES", 1000)
    for content in (b" " * 1001, iter([b" " * 600] * 2)):  # The second is sent in chunks, with no length.
        with pytest.raises(client.Refused, match="over the limit"):
            client.upload({"a.json": content})
    assert len(client.ask("state")["prns"]) == 1


@pytest.mark.parametrize(
    "bodies",
    [
        ["", "[]", "{", '{"action": "rm"}', '{"action": "add-prn", "at": [1e999, 0]}'],
        ['{"action": "delete-prn", "index": -1}', '{"action": "choose", "choices": {"source": "/a"}}'],
        ['{"action": "add-shape", "kind": "obstacle", "points": [[0, 0], [2, 2], [2, 0], [0, 2]]}'],
        ['{"action": "add-shape", "kind": "wall", "points": [[1, 1], [1, 1]], "thickness": 0.1}'],
        [
            '{"action": "add-shape", "kind": "floor", "points": []}',
            '{"action": "add-shape", "kind": "floor"}',
        ],
    ],
)
def test_a_bad_request_is_refused_in_words(editor, bodies):
    client = editor("l")
    for body in bodies:
        with pytest.raises(client.Refused, match=r"\w+ \w+"):
            client.post("edit", body)
    assert not client.ask("state")["canUndo"]


def test_the_command_serves_on_loopback_until_ctrl_c_and_leaves_the_plan_alone(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    (plan := tmp_path / "plans" / "room.json").parent.mkdir()
    plan.write_bytes(ROOM)
    command = [sys.executable, "-m", "prnopt", "edit", "room.json", "--no-browser", "--units", "ft"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, cwd=plan.parent
    ) as process:
        try:
            address, port = re.search(
                r"(http://127\.0\.0\.1:(\d+)/[\w-]{20,}/)$", process.stdout.readline()
            ).groups()
            post = urllib.request.build_opener(urllib.request.ProxyHandler({})).open
            state = json.load(post(f"{address}api/edit", b'{"action": "add-prn", "at": [1, 0.5]}'))["state"]
            assert state["plan"]["size"].startswith("1.22 m")
            assert json.load(post(f"{address}api/download/layout", b""))["name"] == "room"
            assert run(["edit", "--port", port, "--no-browser"]) == 2
            assert f"cannot listen on port {port}" in capsys.readouterr().err
        finally:
            process.send_signal(signal.SIGINT)
        assert (process.wait(30), process.stderr.read()) == (0, "")
    assert [(file.name, file.read_bytes()) for file in plan.parent.iterdir()] == [("room.json", ROOM)]


def test_the_socket_is_bound_to_the_loopback_address_alone():
    listening = server.Server(server.Session())
    assert listening._socket.getsockname()[0] == "127.0.0.1"
    listening.stop()
    listening.run()


def test_a_plan_that_cannot_be_opened_is_an_error_of_the_command(tmp_path, capsys):
    (tmp_path / "a.json").write_text("{")
    assert run(["edit", str(tmp_path / "a.json"), "--no-browser"]) == 2
    assert "a.json" in capsys.readouterr().err
