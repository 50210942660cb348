"""Our side of the protocol: a reply to every line, whatever the line."""

import io
import json
from functools import cache

import pytest
from hypothesis import given
from hypothesis import strategies as st

from top_ref import solve
from top_ref.conformance.adapter import answer, serve
from top_ref.conformance.cases.requests import random_case
from top_ref.external.protocol import BLOCKS, PROTOCOL
from top_ref.formats.json_format import instance_from_json

LINE = {"points": [[0, 0], [1, 0], [2, 0]], "scores": [0, 5, 0], "vehicles": 1, "tmax": 2}


def replies(*lines):
    output = io.BytesIO()
    serve(io.BytesIO(b"\n".join(lines)), output)
    return [json.loads(line) for line in output.getvalue().splitlines()]


def test_replies_repeat_the_id_and_blank_lines_are_passed_over():
    hello = json.dumps({"id": 7, "op": "hello", "protocol": PROTOCOL}).encode()
    word = b'{"id": 8, "op": "stream", "seed": 5489, "draw": "word", "count": 1}'
    first, second = replies(b"\xef\xbb\xbf" + hello + b"\r", b"", word)
    assert (first["id"], first["status"]) == (7, "ok")
    assert second == {"id": 8, "status": "ok", "result": {"values": [3499211612], "draws": 1}}


@pytest.mark.parametrize("line", [b"hello", b"[1]", b"\xff", b"[" * 9999, b'{"id": [1]}', b"{}"])
def test_rubbish_is_invalid_and_the_adapter_goes_on(line):
    assert [reply["status"] for reply in replies(line, line)] == ["invalid", "invalid"]


@pytest.mark.parametrize(
    ("request_", "status", "message"),
    [
        ({"op": "hello", "protocol": "top-ref/protocol/2"}, "unsupported", PROTOCOL),
        ({"op": "dance"}, "unsupported", "unknown op"),
        ({"op": "solve", "instance": LINE, "algorithm": "h9"}, "unsupported", "unknown algorithm"),
        ({"op": "solve", "instance": LINE, "parameters": {"q": 1}}, "unsupported", "parameter"),
        ({"op": "solve", "instance": LINE, "windows": []}, "unsupported", "no key 'windows'"),
        ({"op": "solve"}, "invalid", "needs the key 'instance'"),
        ({"op": "solve", "instance": LINE, "seed": 2**32}, "invalid", "seed"),
        ({"op": "network", "instance": LINE, "routes": [[0, 7, 2]]}, "invalid", "node 7"),
        ({"op": "network", "instance": LINE, "routes": [[1, 2]]}, "invalid", "from node 0"),
    ],
)
def test_what_is_unknown_is_unsupported_and_what_is_wrong_is_invalid(request_, status, message):
    reply = answer(request_)
    assert reply["status"] == status
    assert message in reply["message"]


def test_floats_printed_with_seventeen_digits_are_understood():
    request = {"op": "solve", "instance": LINE, "algorithm": "ss", "parameters": {"share": 0.1}}
    line = json.dumps(request).replace("0.1", "0.10000000000000001").encode()
    assert replies(line)[0]["result"]["routes"] == [[0, 1, 2]]


@pytest.mark.parametrize("topic", ["h4", "permutation", "iss"])
def test_a_paper_algorithm_is_answered_as_solve_answers_it(topic):
    request = random_case(3, topic, seed=2, number=4).request
    options = {k: v for k, v in request.items() if k not in ("op", "instance")}
    solution = solve(instance_from_json(request["instance"]), **options)
    routes = [list(route) for route in solution.routes]
    expected = {"routes": routes, "score": solution.score, "iterations": solution.iterations}
    assert answer(request)["result"] == expected


@cache
def sound_request(level, topic):
    return random_case(level, topic, seed=1, number=4).request


ODD_VALUES = [
    None,
    True,
    -1,
    0,
    2,
    1.5,
    "",
    "x",
    [],
    [[]],
    [[[]]],
    [[-1]],
    [[0, 99]],
    {},
    {"a": []},
]


@pytest.mark.parametrize("group", [(2, block) for block in BLOCKS] + [(4, "iss")], ids=str)
@given(st.data())
def test_no_value_of_any_key_makes_it_crash(group, data):
    request = dict(sound_request(*group))
    request[data.draw(st.sampled_from(sorted(request)))] = data.draw(st.sampled_from(ODD_VALUES))
    (reply,) = replies(json.dumps(request).encode())
    assert ("result" if reply["status"] == "ok" else "message") in reply
