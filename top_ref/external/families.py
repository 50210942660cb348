"""A started program and all that it starts in turn: their CPU time, and their end.

A program is started as the leader of a session. So its family can be found even where a wrapper
such as ``timeout`` has put the real program in a process group of its own, or has exited.
"""

import atexit
import os
import signal
import subprocess
import sys
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any

from top_ref.model.errors import InputError

_LEADERS: set[int] = set()
"""The programs that this process has started and not yet killed."""


def start(command: Sequence[str], **options: Any) -> "subprocess.Popen[bytes]":
    """Start a program with the options of ``Popen``. It will not outlive this process."""

    def start_and_note() -> "subprocess.Popen[bytes]":
        child = subprocess.Popen(command, start_new_session=True, **options)
        _LEADERS.add(child.pid)
        return child

    try:
        with ThreadPoolExecutor(1) as pool:  # in this thread, a signal could come between the two
            return pool.submit(start_and_note).result()
    except OSError as error:
        raise InputError(f"cannot start {command[0]!r}: {error.strerror}") from None
    except KeyboardInterrupt:
        kill_all()
        raise


def cpu_seconds(pid: int) -> float:
    """The CPU time so far of a process and its descendants, with those that they have waited for.

    Most systems count it in steps of 0.01 s.
    """
    import psutil

    seconds = 0.0
    for member in _with_descendants(pid):
        with suppress(psutil.Error):
            times = member.cpu_times()
            seconds += times.user + times.system + times.children_user + times.children_system
    return seconds


def kill_family(leader: int) -> None:
    """Kill a program that ``start`` started, and everything that it started."""
    import psutil

    if sys.platform == "win32":
        for member in _with_descendants(leader):
            with suppress(psutil.Error):
                member.kill()
    else:
        session = [pid for pid in psutil.pids() if _is_in_session(pid, leader)]
        for member in {member for pid in session for member in _with_descendants(pid)}:
            with suppress(OSError):  # its group has any child that it has made since
                os.killpg(os.getpgid(member.pid), signal.SIGKILL)
    _LEADERS.discard(leader)


@atexit.register
def kill_all() -> None:
    """Kill every program that is still running, as when a signal came at an awkward moment."""
    for leader in list(_LEADERS):
        kill_family(leader)


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_LEADERS.clear)


def _is_in_session(pid: int, leader: int) -> bool:
    with suppress(OSError):
        return os.getsid(pid) == leader
    return False


def _with_descendants(pid: int) -> list[Any]:
    import psutil

    with suppress(psutil.Error):
        process = psutil.Process(pid)
        return [process, *process.children(recursive=True)]
    return []


def how_it_ended(status: int) -> str:
    """An exit status in words."""
    if status < 0:
        return f"crashed with signal {-status} ({signal.strsignal(-status)})"
    return f"exited with status {status}"
