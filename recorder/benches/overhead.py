"""What recording costs a program, and how like it the trace is: medians of interleaved rounds.

Usage: overhead.py BDDTRACE ROUNDS 'REPLAY OPTIONS' PROGRAM [ARGUMENT...]

It prints a row of the table in docs/recording.md. $RECORD holds further options of `record`.
"""

import json
import os
import shlex
import subprocess
import sys
import tempfile
import time
from statistics import median


def seconds(command: list[str]) -> float:
    start = time.perf_counter()
    subprocess.run(command, check=True, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    return time.perf_counter() - start


def measure(bddtrace: str, rounds: int, options: list[str], program: list[str], folder: str) -> str:
    record = [bddtrace, "record", *shlex.split(os.environ.get("RECORD", ""))]
    commands = [
        program,
        [*record, "--no-checks", "-o", f"{folder}/bare.bdt", "--", *program],
        [*record, "-o", f"{folder}/checked.bdt", "--", *program],
    ]
    replay = [bddtrace, "replay", f"{folder}/checked.bdt", "--format", "json", *options]
    # The client has no huge pages unless it asks for them.
    environment = {"GLIBC_TUNABLES": "glibc.malloc.hugetlb=0", **os.environ}
    times: list[list[float]] = [[], [], []]
    results = []
    for turn in range(rounds):
        for at in range(turn, turn + len(commands)):
            times[at % len(commands)].append(seconds(commands[at % len(commands)]))
        results.append(json.loads(subprocess.check_output(replay, env=environment, stderr=subprocess.DEVNULL)))

    bare, checked = (median(slow / plain for slow, plain in zip(recorded, times[0])) for recorded in times[1:])
    fidelities = [result["fidelity"] for result in results]
    verdicts = {"yes" if fidelity["faithful"] else "no" for fidelity in fidelities}
    ratio = median(result["metrics"]["cpu_seconds"] / result["fidelity"]["package_seconds"] for result in results)
    cells = [
        f"{median(times[0]):.2f}",
        f"{fidelities[0]['operations']:,}",
        f"{median(fidelity['recorded_share'] for fidelity in fidelities):.3f}",
        f"{fidelities[0]['rebuilt_share']:.3f}",
        " or ".join(sorted(verdicts)),
        f"{bare:.2f}",
        f"{checked:.2f}",
        f"{ratio:.2f}",
    ]
    return " | ".join(cells)


if __name__ == "__main__":
    if len(sys.argv) < 5:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        print(measure(sys.argv[1], int(sys.argv[2]), shlex.split(sys.argv[3]), sys.argv[4:], scratch))
