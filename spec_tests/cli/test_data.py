"""``data fetch`` runs against a server on the loopback interface, never its real addresses."""

import base64
import hashlib
import io
import tarfile
import threading
import time
from collections import Counter, defaultdict
from dataclasses import replace
from email.utils import formatdate
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from types import SimpleNamespace

import pytest

from top_ref import datasets, read
from top_ref.datasets import fetch

NAMES = [f"p2.2.{letter}.txt" for letter in "abcdef"]
FILES = {name: f"n 2\nm 1\ntmax {k}\n0 0 0\n1 1 0\n".encode() for k, name in enumerate(NAMES)}


def archive_of(files):
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w:gz") as tar:
        for name, data in files.items():
            member = tarfile.TarInfo(f"repository/data/{name}")
            member.size = len(data)
            tar.addfile(member, io.BytesIO(data))
    return packed.getvalue()


ARCHIVES = {
    "all.tar.gz": archive_of(FILES | {"README": b"other"}),
    "most.tar.gz": archive_of(FILES | {NAMES[0]: b"changed"}),
}


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        name = self.path.rpartition("/")[2]
        self.server.logins.add(self.headers["Proxy-Authorization"])
        self.server.requests[name] += 1
        fault = self.server.faults[name].pop(0) if self.server.faults[name] else None
        if fault == "hang up":
            return
        body = ARCHIVES.get(name) or FILES[name].replace(b"\n", b"\r\n")
        self.send_response(fault if isinstance(fault, int) else 200)
        for header in self.server.refusal.items() if isinstance(fault, int) else ():
            self.send_header(*header)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(
            {"cut": body[:5], "altered": body.upper(), 404: body[::-1]}.get(fault, body)
        )

    def log_message(self, *_):
        pass


@pytest.fixture(autouse=True)
def server(monkeypatch, tmp_path):
    """Serve six small files in place of the real table of addresses."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.faults = Counter(), defaultdict(list)
        server.refusal, server.waits, server.logins = {}, [], set()
        address = f"http://127.0.0.1:{server.server_port}"
        sources = [
            fetch.Source("chao", name, f"{address}/{name}", hashlib.sha256(data).hexdigest())
            for name, data in FILES.items()
        ]
        monkeypatch.setattr(fetch, "sources", lambda: sources)
        clock = SimpleNamespace(sleep=server.waits.append, time=time.time)
        monkeypatch.setattr("urllib3.util.retry.time", clock)
        monkeypatch.setenv("no_proxy", "*")
        monkeypatch.setenv("TOP_REF_DATA", str(tmp_path / "cache"))
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def stored():
    return sorted(path.name for path in Path("cache/chao").iterdir())


def offer(archive):
    sources = fetch.sources()
    sources[:] = [replace(each, archive=each.url.replace(each.file, archive)) for each in sources]


def test_a_set_is_fetched_once(cli, server):
    assert "6 files added" in cli("data", "fetch", "chao2").out
    assert "0 files added" in cli("data", "fetch", "chao2").out
    assert stored() == NAMES and server.requests == Counter(NAMES)


@pytest.mark.parametrize("fault", [503, 429, "cut", "hang up"])
def test_a_passing_fault_is_retried(cli, server, fault):
    server.faults[NAMES[1]] = [fault] * 3
    assert cli("data", "fetch", "chao2").status == 0
    assert stored() == NAMES and server.requests[NAMES[1]] == 4


@pytest.mark.parametrize(
    ("faults", "message"), [(["altered"], "wrong checksum"), ([404], "is gone")]
)
def test_a_lasting_fault_leaves_no_file_and_the_next_run_resumes(cli, server, faults, message):
    server.faults[NAMES[1]] = list(faults)
    run = cli("data", "fetch", "chao2")
    assert run.status == 2 and NAMES[1] in run.err and message in run.err
    assert stored() == [name for name in NAMES if name != NAMES[1]]
    server.requests.clear()
    assert cli("data", "fetch", "chao2").status == 0
    assert stored() == NAMES and server.requests == {NAMES[1]: 1}


def test_a_server_that_is_down_ends_the_run_with_advice(cli, server):
    server.faults.update({name: ["hang up"] * 9 for name in NAMES})
    run = cli("data", "fetch", "chao2")
    assert run.status == 2 and "still missing: 6 files" in run.err and "--from DIR" in run.err
    assert stored() == []


def test_a_damaged_file_is_fetched_again(cli):
    cli("data", "fetch", "chao2")
    Path("cache/chao", NAMES[0]).write_text("n 2")
    assert "1 file added" in cli("data", "fetch", "chao2").out


def test_a_local_copy_is_checked_and_imported(cli, server):
    Path("copy/Set_2").mkdir(parents=True)
    for name, data in FILES.items():
        Path("copy/Set_2", name).write_bytes(data + b"0" * (name == NAMES[0]))
    run = cli("data", "fetch", "chao2", "--from", "copy")
    assert run.status == 2 and f"{NAMES[0]} has the wrong checksum" in run.err
    assert stored() == NAMES[1:] and not server.requests
    assert "not a folder" in cli("data", "fetch", "chao2", "--from", "nowhere").err


def test_a_folder_that_cannot_be_made_is_reported_first(cli, server):
    Path("cache").write_text("")
    run = cli("data", "fetch", "chao2")
    assert run.status == 2 and "TOP_REF_DATA" in run.err and not server.requests


def test_the_list_shows_what_is_usable(cli):
    cli("data", "fetch", "chao2")
    assert "chao            387      60" in cli("data", "list").out
    entries = cli("data", "list", "chao", "--json").json["instances"]
    assert Counter(entry["status"] for entry in entries) == {
        "bundled": 54,
        "fetched": 6,
        "missing": 327,
    }
    assert "p4.2.l" in cli("data", "list", "chao4").out
    assert "did you mean dang" in cli("data", "fetch", "dng").err


def test_an_archive_brings_a_set_in_one_request(cli, server):
    offer("all.tar.gz")
    assert "6 files added" in cli("data", "fetch", "chao2").out
    assert stored() == NAMES and server.requests == {"all.tar.gz": 1}


@pytest.mark.parametrize(
    ("archive", "faults", "requests"),
    [("most.tar.gz", [], 2), ("all.tar.gz", ["cut", 503], 3), ("all.tar.gz", [403], 7)],
)
def test_what_an_archive_fails_to_bring_is_asked_for_again(cli, server, archive, faults, requests):
    offer(archive)
    server.faults[archive] = list(faults)
    assert cli("data", "fetch", "chao2").status == 0
    assert stored() == NAMES and server.requests.total() == requests


def test_bundled_instances_get_files_without_a_request(cli, server):
    assert "54 files added" in cli("data", "fetch", "chao1").out
    assert "54 there already" in cli("data", "fetch", "chao1").out
    assert read("cache/chao/p1.3.n.txt") == datasets.load("p1.3.n") and not server.requests


@pytest.mark.parametrize("as_date", [False, True])
def test_retry_after_is_waited_out_in_full(cli, server, as_date):
    server.faults[NAMES[1]] = [429]
    server.refusal = {"Retry-After": formatdate(time.time() + 90, usegmt=True) if as_date else "90"}
    run = cli("data", "fetch", "chao2")
    assert run.status == 0 and "rate limit" in run.err
    assert len(server.waits) == 1 and (60 if as_date else 90) <= server.waits[0] <= 90


@pytest.mark.parametrize(
    ("status", "headers", "requests", "advice"),
    [
        (429, {"Retry-After": "3600"}, 1, "in 60 min"),
        (403, {"Retry-After": "600"}, 1, "in 10 min"),
        (429, {}, 5, "later"),
    ],
)
def test_a_lasting_rate_limit_ends_all_requests(cli, server, status, headers, requests, advice):
    offer("all.tar.gz")
    server.faults["all.tar.gz"], server.refusal = [status] * 9, headers
    run = cli("data", "fetch", "chao2")
    assert run.status == 2 and "rate limit" in run.err and advice in run.err
    assert server.requests == {"all.tar.gz": requests}


def test_the_systems_proxy_is_used_with_its_login(cli, server, monkeypatch):
    monkeypatch.setenv("no_proxy", "")
    monkeypatch.setenv("http_proxy", f"http://me:a%40b@127.0.0.1:{server.server_port}")
    assert cli("data", "fetch", "chao2").status == 0
    assert server.logins == {f"Basic {base64.b64encode(b'me:a@b').decode()}"}
