"""Times qLDPC or Qubitserf with its imports and compiled functions warm: a line in (timeout, operators), a line out.

Each code is solved in a fork, which can be stopped without losing that warmth.
"""

import importlib
import os
import signal
import sys
import time

os.environ["NUMBA_THREADING_LAYER"] = "workqueue"  # the one that survives a fork

import numpy as np

package = importlib.import_module(sys.argv[1])


def distance(rows: list[str]) -> int:
    x, z = (np.array([[p in letters for p in row] for row in rows], dtype=int) for letters in ("XY", "YZ"))
    is_css = not (x.any(axis=1) & z.any(axis=1)).any()
    hx, hz = x[x.any(axis=1)], z[z.any(axis=1)]
    if package.__name__ == "qldpc":
        return int(
            (package.codes.CSSCode(hx, hz) if is_css else package.codes.QuditCode(np.hstack([x, z]))).get_distance()
        )
    if is_css:  # with the method that its manual advises for each kind
        return package.subsystem_css_distance(hx, hz, method="cc", backend="cpu")
    return package.subsystem_stabilizer_distance(np.hstack([z, x]), method="bz", backend="cpu")


for warm_up in ("XZZXI IXZZX XIXZZ ZXIXZ", "XXXX ZZZZ", "XXII IZZI IIXX ZIIZ"):
    distance(warm_up.split())
for line in sys.stdin:
    timeout, *operators = line.split()
    if not (child := os.fork()):
        signal.setitimer(signal.ITIMER_REAL, float(timeout))
        began = time.perf_counter()
        print(distance(operators), time.perf_counter() - began, flush=True)
        os._exit(0)
    if status := os.waitpid(child, 0)[1]:
        print("timeout" if os.waitstatus_to_exitcode(status) == -signal.SIGALRM else "", flush=True)
