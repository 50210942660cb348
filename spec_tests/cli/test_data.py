"""``data fetch`` runs against a server on the loopback interface, never its real addresses."""

import hashlib
import threading
from collections import Counter, defaultdict
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

from top_ref.datasets import fetch

NAMES = [f"p2.2.{letter}.txt" for letter in "abcdef"]
FILES = {name: f"n 2\nm 1\ntmax {k}\n0 0 0\n1 1 0\n".encode() for k, name in enumerate(NAMES)}


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        name = self.path[1:]
        self.server.requests[name] += 1
        fault = self.server.faults[name].pop(0) if self.server.faults[name] else None
        if fault == "hang up":
            return
        body = FILES[name].replace(b"\n", b"\r\n")
        self.send_response(fault if isinstance(fault, int) else 200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write({"cut": body[:5], "altered": body.upper()}.get(fault, body))

    def log_message(self, *_):
        pass


@pytest.fixture(autouse=True)
def server(monkeypatch, tmp_path):
    """Serve six small files in place of the real table of addresses."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.faults = Counter(), defaultdict(list)
        address = f"http://127.0.0.1:{server.server_port}"
        sources = [
            fetch.Source("chao", name, f"{address}/{name}", hashlib.sha256(data).hexdigest())
            for name, data in FILES.items()
        ]
        monkeypatch.setattr(fetch, "sources", lambda: sources)
        monkeypatch.setattr(fetch, "PAUSES", (0, 0, 0))
        monkeypatch.setenv("no_proxy", "*")
        monkeypatch.setenv("TOP_REF_DATA", str(tmp_path / "cache"))
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def stored():
    return sorted(path.name for path in Path("cache/chao").iterdir())


def test_a_set_is_fetched_once(cli, server):
    assert "6 files added" in cli("data", "fetch", "chao").out
    assert "0 files added" in cli("data", "fetch", "chao").out
    assert stored() == NAMES and server.requests == Counter(NAMES)


@pytest.mark.parametrize("fault", [503, 429, "cut", "altered", "hang up"])
def test_a_passing_fault_is_retried(cli, server, fault):
    server.faults[NAMES[1]] = [fault] * 3
    assert cli("data", "fetch", "chao").status == 0
    assert stored() == NAMES and server.requests[NAMES[1]] == 4


@pytest.mark.parametrize(
    ("faults", "message"), [(["altered"] * 4, "wrong checksum"), ([404], "HTTP status 404")]
)
def test_a_lasting_fault_leaves_no_file_and_the_next_run_resumes(cli, server, faults, message):
    server.faults[NAMES[1]] = list(faults)
    run = cli("data", "fetch", "chao")
    assert run.status == 2 and NAMES[1] in run.err and message in run.err
    assert stored() == [name for name in NAMES if name != NAMES[1]]
    server.requests.clear()
    assert cli("data", "fetch", "chao").status == 0
    assert stored() == NAMES and server.requests == {NAMES[1]: 1}


def test_a_server_that_is_down_ends_the_run_with_advice(cli, server):
    server.faults.update({name: ["hang up"] * 4 for name in NAMES})
    run = cli("data", "fetch", "chao")
    assert run.status == 2 and "still missing: 6 files" in run.err and "--from DIR" in run.err
    assert stored() == []


def test_a_damaged_file_is_fetched_again(cli):
    cli("data", "fetch", "chao")
    Path("cache/chao", NAMES[0]).write_text("n 2")
    assert "1 file added" in cli("data", "fetch", "chao").out


def test_a_local_copy_is_checked_and_imported(cli, server):
    Path("copy/Set_2").mkdir(parents=True)
    for name, data in FILES.items():
        Path("copy/Set_2", name).write_bytes(data + b"0" * (name == NAMES[0]))
    run = cli("data", "fetch", "chao", "--from", "copy")
    assert run.status == 2 and f"{NAMES[0]} has the wrong checksum" in run.err
    assert stored() == NAMES[1:] and not server.requests
    assert "not a folder" in cli("data", "fetch", "chao", "--from", "nowhere").err


def test_a_folder_that_cannot_be_made_is_reported_first(cli, server):
    Path("cache").write_text("")
    run = cli("data", "fetch", "chao")
    assert run.status == 2 and "TOP_REF_DATA" in run.err and not server.requests


def test_the_list_shows_what_is_usable(cli):
    cli("data", "fetch", "chao2")
    assert "chao        387      60" in cli("data", "list").out
    entries = cli("data", "list", "chao", "--json").json["instances"]
    assert Counter(entry["status"] for entry in entries) == {
        "bundled": 54,
        "fetched": 6,
        "missing": 327,
    }
    assert "p4.2.l" in cli("data", "list", "chao4").out
    assert "did you mean dang" in cli("data", "fetch", "dng").err
