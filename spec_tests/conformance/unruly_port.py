"""A port that greets properly and then misbehaves: ``unruly_port.py MANNER [PID_FILE]``.

It misbehaves at its second request, id 2, and so is well behaved once it has been restarted. With
a PID_FILE it also starts a child that would outlive it, and notes both process numbers there.
"""

import json
import os
import signal
import subprocess
import sys
import time


def forever(text):
    while True:
        sys.stdout.write(text)


def say(**reply):
    print(json.dumps(reply), flush=True)


MANNERS = {
    "polite": lambda: say(id=2, status="unsupported"),
    "hang": lambda: time.sleep(600),
    "no-newline": lambda: (os.write(1, b'{"id": 2'), time.sleep(600)),
    "exit": lambda: sys.exit("out of cheese"),
    "crash": lambda: os.kill(os.getpid(), signal.SIGKILL),
    "close": lambda: (os.close(1), time.sleep(600)),
    "rubbish": lambda: (os.write(1, b"\x1b[31m\xff\x00 best so far: 12\n"), time.sleep(600)),
    "nan": lambda: say(id=2, status="ok", result={"score": float("nan")}),
    "nested": lambda: print('{"a":' * 200 + "1" + "}" * 200, flush=True),
    "wrong-id": lambda: say(id=1, status="unsupported"),
    "no-status": lambda: say(id=2, result={}),
    "no-result": lambda: say(id=2, status="ok"),
    "flood": lambda: forever("x" * 65536),
    "flood-of-lines": lambda: forever("y\n"),
    "chatty": lambda: (sys.stderr.write("error!\n" * 200_000), say(id=2, status="unsupported")),
}


def main(manner, pid_file=None):
    if pid_file:
        child = subprocess.Popen(["sleep", "600"])
        with open(pid_file, "a") as file:
            print(os.getpid(), child.pid, file=file)
    for line in sys.stdin:
        request = json.loads(line)
        if request["op"] == "hello":
            say(id=request["id"], status="ok", result={"name": manner})
        elif manner == "always-hang":
            time.sleep(600)
        elif request["id"] == 2:
            MANNERS[manner]()
        elif request["op"] == "solve" and "algorithm" not in request:
            score = request["instance"].get("base_score", 0)
            say(id=request["id"], status="ok", result={"routes": [], "score": score})
        else:
            say(id=request["id"], status="unsupported")


if __name__ == "__main__":
    main(*sys.argv[1:])
