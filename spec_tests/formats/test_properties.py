"""Writing then reading changes nothing, and no input gives an error that is not ours."""

from contextlib import suppress
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from spec_tests.strategies import instances
from top_ref import InputError, Instance, formats, verify
from top_ref.files import decode
from top_ref.formats.draft.completion import complete
from top_ref.formats.draft.record import Options
from top_ref.formats.json_format import draft_from_json, instance_to_json
from top_ref.formats.matrices import Places, parse_matrix
from top_ref.formats.solutions.reading import for_many, readings
from top_ref.formats.tables.fleet import add_fleet, find_fleet
from top_ref.formats.values.numbers import NumberStyle

pytestmark = pytest.mark.filterwarnings("ignore::top_ref.formats.InputWarning")

PLAIN = Instance(points=[(0, 0.5), (3, 4), (1, 0)], scores=[0, 7, 0], vehicles=2, tmax=12.5)
ROUND_TRIP = PLAIN.replace(end=0, labels=["a", "b c", "é"], service=[0, 1, 0])
MATRIX = PLAIN.replace(matrix=[[0, 1, 2]] * 3, end=0)
SCHEDULE = ROUND_TRIP.replace(
    fleet=[{"name": "Day 1"}, {"name": "Van 2", "start": 2, "end": None, "depart": 1}],
    windows=[None, [(1, None)], None],
    allowed=[None, [0], None],
    required=[1],
)
SAMPLES = [
    *(write(ROUND_TRIP) for write in formats.WRITERS.values()),
    formats.WRITERS[".oplib"](MATRIX),
    formats.WRITERS[".json"](MATRIX),
    formats.WRITERS[".json"](SCHEDULE),
    "9 1\n0 0 0\n1 0 0\n3 4 10\n",
    "Trip\nname;lat;lon;score\nA;1,5;2;0\nB;3;4;1.200,5\nTotal;;;9\n",
    "Route 1: [0, 1, 2]\nRoute #2: 0 -> 2\nScore: 7\n",
    "route,stop,point\n1,0,0\n1,1,2\n",
    '{"routes": [[0, 1, 2]], "score": 7, "lengths": [9.5], "parameters": {"a": 1}}',
    "DIMENSION: 3\nROUTE_NODES: 2\nNODE_SEQUENCE_SECTION\n1\n2\n-1\nEOF\n",
    ",a,b c,é\na,0,1,2\nb c,1,0,2\né,1,2,0\n",
    "speed 3 mph\nname,lat,lon,value,stay,hours,required,allowed\na,1,2,,,8:00-18:00,,\n"
    'b c,1°2\'N,2,€5,1h30,"9-12, 2pm-4pm",x,1\né,1,2.1,4,0:20,closed,,any\nMean,1,2,3',
    "tmax 8h\ndepart 9:00\nx;y;score;opens;closes;window\n0;0;0\n1;1;2;0900;17.30;[(1, 2)]",
    "name,start,end,depart,back,max hours\nDay 1,a,open,9:00,5 pm,4\nDay 2,é,start,22:00,02:00,",
    "4 2 1 1\n0 9\n0 4 5 0 0 0 0 0 99\n1 4 6 9 1 1 1 1 5 50\n",
    "depots 0 0 points 1 0 2 0 prizes 1 2 max_length 4 output 0 2 0 0\n",
    "Day 1: a -> b c (score 7)\nVan 2: é, a # 1\nBest profit: 7 (optimal)\nCost 3",
    "Vehicle,Vehicle number,Stop,Point,Label\nDay 1,0,0,0,a\nDay 1,0,1,,b c\n",
    '{"durations": [[0,1,null],[1,0,2],[1,2,0]], "sources": [{"location": [1, 2]}, {}, {}]}',
    "from,to,t\n0,1,1\n1,0,1\n0,2,1\n2,0,1\n1,2,1\n2,1,1\n",
]
SPLINTERS = [
    *(bytes([byte]) for byte in b'\n\r\t ,;:."#-[]{}=|\0\xff019e'),
    *(word.encode() for word in ["", "nan", "1e999", "9" * 30, "null", "true", "²", "٣", "-1"]),
]


@st.composite
def mutated(draw):
    data = bytearray(draw(st.sampled_from(SAMPLES)).encode())
    for _ in range(draw(st.integers(1, 4))):
        at = draw(st.integers(0, len(data)))
        data[at : at + draw(st.sampled_from([0, 1, 1, 3, 12]))] = draw(st.sampled_from(SPLINTERS))
    return bytes(data)


def read_in_every_way(data):
    """Whatever is accepted must also be usable."""
    for options in (Options(), Options(tmax=5, columns="label,x,y,score")):
        with suppress(InputError):
            instance = formats.parse(decode(data), "case", options)
            assert verify(instance, []).feasible or instance.required
    for instance in (PLAIN, SCHEDULE):
        with suppress(InputError):
            for reading in readings(decode(data), instance):
                assert 0 <= verify(instance, reading.solution).score <= 7
    with suppress(InputError):
        assert len(for_many(decode(data), [PLAIN], None)) == 1
    with suppress(InputError):
        places = Places(3, ROUND_TRIP.labels, {}, [(1, 2)] * 3)
        assert list(map(len, parse_matrix(decode(data), places, Options()).rows)) == [3, 3, 3]
    with suppress(InputError):
        draft = draft_from_json(instance_to_json(ROUND_TRIP))
        add_fleet(draft, find_fleet(decode(data), Options()), Options(), "fleet")
        assert complete(draft, Options(), "case").fleet


@settings(max_examples=max(400, settings().max_examples))
@given(mutated() | st.binary(max_size=60))
def test_any_bytes_give_an_instance_or_our_own_error(data):
    read_in_every_way(data)


@st.composite
def labelled(draw):
    instance = draw(instances())
    label = st.text(max_size=6) | st.sampled_from(["=A1", "'a", " b", "#c", "007", 'a"b', "x", ""])
    labels = st.lists(label, min_size=instance.size, max_size=instance.size)
    return instance.replace(labels=draw(st.none() | labels), name=draw(label))


@pytest.mark.parametrize("suffix", formats.WRITERS)
@given(instance=labelled() | instances())
def test_writing_then_reading_changes_nothing_or_is_refused(tmp_path, suffix, instance):
    path = tmp_path / f"case{suffix}"
    path.unlink(missing_ok=True)
    try:
        formats.write(instance, path)
    except InputError as error:
        assert suffix != ".json" and ".json keeps everything" in str(error) and not path.exists()
    else:
        assert formats.read(path).replace(name="") == instance.replace(name="")


@given(instance=instances(kinds=("grid", "plane", "huge", "rounded", "globe")))
def test_a_table_holds_any_instance_without_a_matrix(tmp_path, instance):
    instance = instance.replace(labels=[f'={point}, "é"' for point in range(instance.size)])
    formats.write(instance, tmp_path / "case.csv")
    assert formats.read(tmp_path / "case.csv") == instance


CELLS = st.text("0019.,-+e _", max_size=6) | st.sampled_from(
    ["1.250", "1,250", "4,5", "0.1000000000000000055", "0.30000000000000004", "1e-400", "nan", "٣"]
)


@settings(max_examples=max(200, settings().max_examples))
@given(
    st.lists(CELLS.map(str.strip), min_size=1, max_size=3),
    st.sampled_from([None, ".", ","]),
    st.booleans(),
)
def test_cells_read_all_at_once_are_what_they_are_one_by_one(cells, mark, signed):
    style = NumberStyle(cells, mark)
    if (floats := style.floats(cells, signed=signed)) is not None:
        one_by_one = [style.number(cell, "it", signed=signed) for cell in cells]
        assert floats == list(map(float, one_by_one))
        if style.numbers(cells, signed=signed) is not None:
            assert list(map(Decimal, map(str, floats))) == list(map(Decimal, map(str, one_by_one)))
