"""How many more runs a second two workers finish than one. Needs two idle cores.

    python -m perf.batch_throughput

Times whole ``bench`` commands by the wall clock, start-up included, and exits with 1 if the
median gain is below 1.7.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

BATCH = ["bench", "p1.[234].r", "-a", "permutation:populations=100", "--runs", "40", "--quiet"]
ROUNDS = 3
LEAST_GAIN = 1.7


def main() -> int:
    """Alternate between one worker and two, so that a drift in speed touches both."""
    gains = []
    print("runs a second:  1 worker  2 workers   gain")
    for number in range(1, ROUNDS + 1):
        one, two = throughput(1), throughput(2)
        gains.append(two / one)
        print(f"round {number}{one:17.1f}{two:11.1f}{gains[-1]:7.2f}", flush=True)
    print(f"median gain {median(gains):.2f}, against a target of {LEAST_GAIN}")
    return int(median(gains) < LEAST_GAIN)


def throughput(workers: int) -> float:
    """The runs a second of one batch into a new file."""
    with tempfile.TemporaryDirectory() as folder:
        results = Path(folder) / "results.jsonl"
        command = [sys.executable, "-m", "top_ref", *BATCH, "--jobs", str(workers), "-o", results]
        began = time.perf_counter()
        subprocess.run(command, check=True)
        seconds = time.perf_counter() - began
        return len(results.read_text().splitlines()) / seconds


if __name__ == "__main__":
    sys.exit(main())
