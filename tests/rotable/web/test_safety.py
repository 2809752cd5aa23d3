"""What the server refuses, and that it leaves nothing behind."""

import json
import re
import signal
import socket
import stat
from urllib.parse import quote

import pytest
from typer.testing import CliRunner

from rotable.cli.app import app
from rotable.web.server import listening
from tests.rotable.web.serving import PARTS, Server, alive, wait_until

LIMIT = 100_000


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("scratch"), largest_file=LIMIT) as running:
        yield running


def test_the_first_line_is_the_address_with_a_long_key(server):
    assert re.fullmatch(r"http://127\.0\.0\.1:\d+/\?key=[\w-]{43}", server.address)


def test_it_listens_on_the_loopback_address_alone():
    with listening(0) as listener:
        assert listener.getsockname()[0] == "127.0.0.1"


@pytest.mark.parametrize("path", ["/", "/main.js", "/api/jobs", "/api/about", "/nothing"])
def test_a_request_needs_the_key_or_its_cookie(server, path):
    wrong = {"Cookie": f"rotable-{server.port}={server.key[:-1]}"}
    for query, headers in [("", {}), ("?key=", {}), ("?key=%C3%A9", {}), ("", wrong)]:
        response = server.ask(path + query, headers=headers)
        assert response.status == 403
        assert server.key.encode() not in response.content
        assert response.getheader("Set-Cookie") is None


def test_the_key_sets_a_cookie_that_scripts_and_other_sites_cannot_use(server):
    cookie, *flags = (
        server.ask(f"/?key={server.key}", headers={}).getheader("Set-Cookie").split("; ")
    )
    assert {"HttpOnly", "SameSite=Strict"} <= set(flags)
    assert server.ask("/api/jobs", headers={"Cookie": cookie}).status == 200


def test_a_wrong_key_does_not_replace_the_cookie(server):
    assert server.key in server.ask("/?key=stale").getheader("Set-Cookie")


@pytest.mark.parametrize("host", ["rotable.example:{}", "localhost:{}", "127.0.0.1", "127.0.0.1:1"])
def test_another_host_is_refused_even_with_the_key(server, host):
    headers = server.cookie | {"Host": host.format(server.port)}
    assert server.ask(f"/?key={server.key}", headers=headers).status == 403


@pytest.mark.parametrize(
    "foreign",
    [
        {"Origin": "https://rotable.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "same-site"},
    ],
)
def test_a_post_from_another_origin_is_refused(server, foreign):
    before, path = server.files(), f"/api/files?name=parts.csv&key={server.key}"
    assert server.ask(path, PARTS, server.cookie | foreign).status == 403
    assert server.files() == before
    assert server.ask(path, PARTS, server.cookie | {"Origin": server.origin}).status == 200


@pytest.mark.parametrize(
    "header, start",
    [
        (("Content-Length", LIMIT + 1), b""),
        (
            ("Transfer-Encoding", "chunked"),
            (b"%x\r\n%s\r\n" % (LIMIT // 4, b"x" * (LIMIT // 4))) * 5,
        ),
    ],
    ids=["declared", "streamed"],
)
def test_too_large_an_upload_is_refused_before_it_ends_and_leaves_nothing(server, header, start):
    before = server.files()
    with server.connection() as connection:
        connection.putrequest("POST", f"/api/files?name=big.csv&key={server.key}")
        connection.putheader(*header)
        connection.endheaders(start)
        response = connection.getresponse()
        assert (response.status, b"which is the limit" in response.read()) == (413, True)
    assert server.files() == before
    server.upload("largest.csv", "x" * LIMIT)


def test_an_upload_that_is_broken_off_leaves_nothing(server):
    before = server.files()
    with server.connection() as connection:
        connection.putrequest("POST", f"/api/files?name=half.csv&key={server.key}")
        connection.putheader("Content-Length", 100)
        connection.endheaders(b"item")
        wait_until(lambda: server.files() != before)
    wait_until(lambda: server.files() == before)


@pytest.mark.parametrize(
    "name", ["../up.csv", "a/b.csv", "a\\b.csv", "..", "", "a\0.csv", "x" * 300]
)
def test_a_file_name_is_never_a_path(server, name):
    before = server.files()
    assert server.ask(f"/api/files?name={quote(name)}", PARTS).status == 400
    assert server.files() == before


def test_no_route_takes_a_path(server, tmp_path):
    (secret := tmp_path / "secret.csv").write_text(PARTS)
    uploaded, up = server.upload(), "../" * 20 + str(secret)
    for order in ({"file": str(secret)}, {"file": uploaded, "history": str(secret)}):
        assert server.ask("/api/jobs", json.dumps({"kind": "read", **order})).status == 400
    for path in (up, quote(up, safe=""), "../routes.py"):
        assert server.ask(f"/{path}").status == 404
        assert server.ask(f"/api/jobs/{path}/download").status == 404
        assert server.ask(f"/api/examples/{path}", "").status == 404
    assert server.ask("/api/examples/secret", "").status == 400


@pytest.mark.parametrize(
    "body",
    [
        "not JSON",
        "[]",
        '{"kind": ["read"]}',
        '{"kind": "read"}',
        '{"kind": "read", "file": "{file}", "assets": "ten"}',
        '{"kind": "read", "file": "{file}", "assets": 1e999}',
        '{"kind": "read", "file": "{file}", "output": "plan.xlsx"}',
        '{"kind": "workbook", "plan": "{file}"}',
    ],
)
def test_a_malformed_order_starts_nothing(server, body):
    assert server.ask("/api/jobs", body.replace("{file}", server.upload())).status == 400
    assert server.json("/api/jobs") == []


@pytest.mark.parametrize("path, headers", [("/", None), ("/api/jobs", None), ("/", {})])
def test_every_answer_has_a_strict_policy(server, path, headers):
    response = server.ask(path, headers=headers)
    policy = response.getheader("Content-Security-Policy")
    sources = dict(each.split(" ", 1) for each in policy.split("; "))
    assert sources.pop("require-trusted-types-for") == "'script'"
    assert sources["default-src"] == sources["frame-ancestors"] == "'none'"
    assert set(sources.values()) == {"'none'", "'self'"}
    assert response.getheader("Cache-Control") == "no-store"


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_uploads_are_private_and_go_with_the_workers_when_the_server_stops(tmp_path, ending):
    with Server(tmp_path) as server:
        server.start(kind="read", file=server.upload())
        (folder,), workers = tmp_path.iterdir(), server.workers()
        assert stat.S_IMODE(folder.stat().st_mode) == 0o700
        assert workers and PARTS in [path.read_text() for path in server.files()]
        server.process.send_signal(ending)
        status = server.process.wait(60)
        if ending == signal.SIGKILL:
            wait_until(lambda: not alive(workers))
        else:
            assert status == 0
        assert list(tmp_path.iterdir()) == []
        assert not alive(workers)


def test_a_worker_that_dies_fails_its_job_alone(tmp_path):
    with Server(tmp_path) as server:
        with server.workers_paused() as (worker,):
            order = {"kind": "read", "file": server.upload()}
            lost = server.start(**order)
            worker.kill()
        assert "run out of memory" in server.ended(lost)["problems"][0]
        assert server.ended(server.start(**order))["state"] == "done"


def test_a_port_in_use_and_a_missing_file_get_plain_messages(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        words = ["serve", "--no-browser", "--port", str(taken.getsockname()[1])]
        busy = CliRunner().invoke(app, words)
    missing = CliRunner().invoke(app, ["serve", "--no-browser", str(tmp_path / "none.xlsx")])
    assert (busy.exit_code, missing.exit_code) == (2, 2)
    assert "already in use" in busy.stderr
    assert "There is no file" in missing.stderr
