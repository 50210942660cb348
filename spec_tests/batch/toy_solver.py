"""A solver of the KITE instance that misbehaves on demand: as a program, or as an adapter.

The seed chooses the behaviour. It needs nothing but the standard library, and so starts quickly.
"""

import json
import os
import sys
import time

GOOD, CRASH, HANG, INFEASIBLE, BOASTFUL, GARBLED, BUSY, DECLINE = range(8)


def answer(seed):
    if seed == CRASH:
        print("out of cheese", file=sys.stderr, flush=True)
        os._exit(3)
    if seed == HANG:
        with open(os.environ.get("PID_FILE", os.devnull), "w") as file:
            print(os.getpid(), file=file)
        time.sleep(600)
    began = time.process_time()
    while seed == BUSY and time.process_time() - began < 0.05:
        pass
    routes = {INFEASIBLE: [[0, 1, 3, 4]], GARBLED: "none"}.get(seed, [[0, 3, 4]])
    return {"routes": routes, "score": {INFEASIBLE: 5, BOASTFUL: 99}.get(seed, 4)}


def serve():
    for line in sys.stdin:
        request = json.loads(line)
        reply = {"id": request["id"], "status": "ok", "result": {"name": f"toy {os.getpid()}"}}
        if request["op"] == "solve" and request["seed"] == DECLINE:
            reply["status"] = "unsupported"
        elif request["op"] == "solve":
            with open(os.environ.get("REQUEST_FILE", os.devnull), "a") as file:
                file.write(line)
            reply["result"] = answer(request["seed"])
        print(json.dumps(reply), flush=True)


if __name__ == "__main__":
    if sys.argv[1:]:
        print(json.dumps(answer(int(sys.argv[1]))))
    else:
        serve()
