"""Writing then reading changes nothing, and no input gives an error that is not ours."""

from contextlib import suppress
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from spec_tests.strategies import instances
from top_ref import InputError, Instance, formats, verify
from top_ref.files import decode
from top_ref.formats.options import Options
from top_ref.formats.solutions import reading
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
TABLE = "name,lat,lon,score,weight (detail)\na,2,1,0,\nb c,2,1,7,5\né,2,1,1,3\n"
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
    "in total: fee=9\nper route: type:*=1\nname,x,y,score,fee,type,hours,closed on,due\na,0,0,0\n"
    'b,1,1,5,€2,Zoo,"Mo-Fr 09:00-18:00; Tu off",Sun,Tue\nc,1,2,4,,Bar,9-17 Sat,,Mon 12:00',
    "name,x,y,score,Mon,Tue\na,0,0,0,,\nb,1,1,5,9:00-18:00,closed\n",
    "name,home lat,home lon,days,count,shift,skills,max weight\nAnn,2,1,Mon-Wed,2,8-16,gas,9",
    "van,date,depart,back\nA,2027-01-04,08:00,16:00\nB,5 Jan 2027,22:00,06:00",
    "NAME a\nMAXVEHICLES 2\nMAXCAPACITY 9\nMAXTIME 50\nDEPOT 0 0\nCUSTOMERS 1\n5 0 6 2 7\n",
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


def read_in_every_way(data, path):
    """Whatever is accepted must also be usable."""
    path.write_bytes(data)
    week = {"days": "Mon-Tue", "speed": 30, "depart": "09:00", "tmax": "8h"}
    for options in ({}, {"tmax": 5, "columns": "label,x,y,score"}, week):
        with suppress(InputError):
            instance = formats.read(path, **options)
            assert verify(instance, []).feasible or instance.required
    for instance in (PLAIN, SCHEDULE):
        with suppress(InputError):
            assert 0 <= verify(instance, reading.parse(decode(data), instance).solution).score <= 7
    with suppress(InputError):
        assert len(reading.for_many(decode(data), [PLAIN], None)) == 1
    with suppress(InputError):
        assert len(formats.parse(TABLE, "case", Options(matrix=path, tmax=9)).matrix) == 3
    with suppress(InputError):
        assert formats.parse(TABLE, "case", Options(fleet=path, speed=9)).fleet


@settings(max_examples=max(400, settings().max_examples))
@given(mutated() | st.binary(max_size=60))
def test_any_bytes_give_an_instance_or_our_own_error(tmp_path, data):
    read_in_every_way(data, tmp_path / "case")


@st.composite
def labelled(draw):
    instance = draw(instances())
    label = st.text(max_size=6) | st.sampled_from(["=A1", "'a", " b", "#c", "007", 'a"b', "x", ""])
    labels = st.lists(label, min_size=instance.size, max_size=instance.size)
    return instance.replace(labels=draw(st.none() | labels), name=draw(label))


@given(instance=labelled() | instances())
def test_json_holds_any_instance(tmp_path, instance):
    formats.write(instance, tmp_path / "case.json")
    assert formats.read(tmp_path / "case.json") == instance


@pytest.mark.parametrize("suffix", [".txt", ".oplib"])
@given(instance=instances(kinds=("grid", "plane")))
def test_the_benchmarks_formats_hold_a_plain_instance(tmp_path, suffix, instance):
    ends = {"start": 0, "end": -1 if suffix == ".txt" else 0}
    scores = [0, *instance.scores[1:]]
    instance = instance.replace(**ends, scores=scores, service=None, speed=None, base_score=0)
    formats.write(instance, tmp_path / f"case{suffix}")
    assert formats.read(tmp_path / f"case{suffix}").checksum() == instance.checksum()


@pytest.mark.parametrize("suffix", [".txt", ".csv", ".oplib"])
@given(instance=labelled())
def test_a_writer_that_refuses_names_the_loss_and_writes_nothing(tmp_path, suffix, instance):
    limits = [{"name": "weight", "demands": [1] * instance.size, "total": 2}]
    with pytest.raises(InputError, match=r"would lose the limits; \.json keeps everything"):
        formats.write(instance.replace(limits=limits), tmp_path / f"case{suffix}")
    assert not (tmp_path / f"case{suffix}").exists()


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
