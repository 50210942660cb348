import os
import tracemalloc

import pytest

from top_ref import InputError, read
from top_ref.files import LARGEST_FILE, atomic_file, check_writable, read_bytes, write_atomically
from top_ref.formats import refusals


def test_a_failed_write_leaves_the_old_file_and_nothing_else(saved, tmp_path):
    path = saved("old")
    with pytest.raises(KeyboardInterrupt), atomic_file(path) as file:
        file.write(b"half of the new")
        raise KeyboardInterrupt
    assert path.read_text() == "old"
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.skipif(os.name != "posix", reason="needs links and permissions")
def test_a_link_is_followed_and_permissions_are_kept(saved, tmp_path):
    path, link = saved("old"), tmp_path / "link"
    path.chmod(0o600)
    link.symlink_to(path)
    write_atomically(link, "new")
    assert (link.is_symlink(), path.read_text(), path.stat().st_mode & 0o777) == (
        True,
        "new",
        0o600,
    )


def test_checking_a_path_leaves_no_trace(tmp_path):
    check_writable(tmp_path / "fine.json")
    assert not list(tmp_path.iterdir())
    with pytest.raises(InputError, match="its folder does not exist"):
        check_writable(tmp_path / "no" / "file.json")
    with pytest.raises(InputError, match="a folder"):
        check_writable(tmp_path)


def test_a_file_that_is_too_large_is_refused_by_its_size(saved):
    path = saved("")
    os.truncate(path, LARGEST_FILE + 1)
    with pytest.raises(InputError, match="the limit is 128 MiB"):
        read(path)


def test_reading_takes_memory_for_the_file_and_not_for_the_limit(saved):
    text = "0123456789" * 250_000
    path = saved(text)
    tracemalloc.start()
    try:
        assert read_bytes(path) == text.encode()
        assert tracemalloc.get_traced_memory()[1] < 4 * len(text)
    finally:
        tracemalloc.stop()


BEYOND = {
    "the limit is 1,000,000": "n 2000000000\nm 1\ntmax 5\n0 0 0\n",
    "points are too many": "DIMENSION: 1000001\nEDGE_WEIGHT_TYPE: EUC_2D\n",
    "with a matrix is 4,000": "DIMENSION: 4001\nEDGE_WEIGHT_TYPE: EXPLICIT\n",
    "lines are too many": "\n" * (refusals.MOST_LINES + 1) + "0 0 0",
    "nested too deeply": '{"scores": ' + "[" * 100_000,
    "the limit is 500": "n 1\nm 1\ntmax 5\n0 0 " + "1" * 501,
    "a number has 5,000 characters": '{"tmax": ' + "1" * 5000 + "}",
    "out of range": '{"tmax": 1e-999999999}',
    "from 0 to 1e.15": "n 1\nm 1\ntmax 1e400\n0 0 0",
    "at most 400 decimals": "n 1\nm 1\ntmax 1e-9999\n0 0 0",
    "a line is too long": "x,y,score\n0,0,0" + "," * refusals.LONGEST_ROW,
    "1,000 columns": "x,y,score" + ",a" * 1000,
}


@pytest.mark.parametrize("message", BEYOND)
def test_the_limits(reading, message):
    with pytest.raises(InputError, match=message):
        reading(BEYOND[message])


@pytest.mark.slow
@pytest.mark.parametrize("head", ["n 100000\nm 3\ntmax 50\n", "x,y,score\n"])
def test_a_hundred_thousand_points_are_within_the_limits(reading, head):
    rows = "".join(f"{i % 317}.5,{i // 317},{i % 9}\n" for i in range(100_000))
    instance = reading(head + rows, tmax=50)
    assert (instance.size, instance.x[-1], instance.y[-1]) == (100_000, 144.5, 315)
