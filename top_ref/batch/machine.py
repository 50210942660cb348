"""What a result says about the machine that made it, and the CPU time of another process."""

import os
import platform
import subprocess
import sys
import time
from contextlib import suppress
from functools import cache
from glob import glob

from top_ref.version import __version__

LONG_RUN = 0.1
"""Seconds. After a longer run, looking for new processes costs little beside the run itself."""


@cache
def provenance() -> dict[str, str]:
    """The keys that every result of this process carries."""
    return {
        "package_version": __version__,
        "python": f"{platform.python_implementation()} {platform.python_version()}",
        "processor": _processor() or platform.machine(),
    }


def _processor() -> str:
    with suppress(OSError), open("/proc/cpuinfo", encoding="utf-8", errors="replace") as file:
        return next((row.partition(":")[2].strip() for row in file if "model name" in row), "")
    if platform.system() == "Darwin":
        with suppress(OSError):
            question = ["sysctl", "-n", "machdep.cpu.brand_string"]
            return subprocess.run(question, capture_output=True, text=True).stdout.strip()
    return platform.processor()


class CpuMeter:
    """The CPU time of a running process and its descendants. Only Linux tells it."""

    def __init__(self, leader: int) -> None:
        self.leader = leader
        self.family = _family(leader)
        self.spent = self._total()
        self.read_at = time.monotonic()

    def lap(self) -> float | None:
        """The CPU seconds since the last lap, or None where the system does not tell."""
        if not self.family:
            return None
        if time.monotonic() - self.read_at > LONG_RUN:
            self.family = _family(self.leader)
        before, self.spent, self.read_at = self.spent, self._total(), time.monotonic()
        return max(0.0, self.spent - before)

    def _total(self) -> float:
        return sum(map(_cpu_seconds, self.family))


def _cpu_seconds(pid: int) -> float:
    """The time of a process's threads, and of the children that it has waited for."""
    if sys.platform == "linux":
        with suppress(OSError):
            children_user, children_system = map(int, _status(pid)[13:15])
            clock = (~pid << 3) | 2  # what clock_getcpuclockid(3) gives, which Python lacks
            ticks = os.sysconf("SC_CLK_TCK")
            return time.clock_gettime(clock) + (children_user + children_system) / ticks
    return 0.0


def _family(leader: int) -> set[int]:
    """The process and its descendants: an adapter is often started through a script."""
    parents = {}
    for path in glob("/proc/[0-9]*") if sys.platform == "linux" else ():
        with suppress(OSError, IndexError):
            pid = int(os.path.basename(path))
            parents[pid] = int(_status(pid)[1])
    family = {leader} & parents.keys()
    while children := {pid for pid, parent in parents.items() if parent in family} - family:
        family |= children
    return family


def _status(pid: int) -> list[bytes]:
    """The fields of proc_pid_stat(5) that follow the process's name."""
    with open(f"/proc/{pid}/stat", "rb") as file:
        return file.read().rpartition(b")")[2].split()
