"""Runs the survey, and rewrites the tables and the figure of docs/survey.md.

Usage: run.py TRACES RESULTS [OPTION...]

TRACES has a folder of traces or models for each kind of work. The options go to `bddtrace bench`,
and the same command resumes. $BDDTRACE names the program, and $DOCS the folder to write into.
"""

import json
import os
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean

HERE = Path(__file__).resolve().parent
BEGIN, END = "<!-- tables -->\n", "<!-- end of tables -->\n"


@dataclass(frozen=True)
class Run:
    """The medians of one backend on one trace. They are None unless it counts."""

    seconds: float | None
    memory: float | None
    status: str


Runs = dict[str, Run]
"""The runs of one trace, by backend."""


def load(program: str, results: Path) -> dict[str, Runs]:
    command = [program, "merge", str(results), "--format", "json", "--allow-failures"]
    traces: dict[str, Runs] = {}
    for row in json.loads(subprocess.check_output(command))["rows"]:
        spreads = [row["metrics"][name] for name in ("replay_seconds", "peak_rss_bytes")]
        seconds, memory = (spread and spread["median"] for spread in spreads)
        traces.setdefault(row["trace"], {})[row["backend"]] = Run(seconds, memory, row["status"])
    return traces


def time_cell(traces: list[Runs], backend: str, limit: float) -> str:
    """The time over the fastest's. The limit stands in for a timeout, which makes it a bound."""
    factors, is_bound = [], False
    for runs in traces:
        own = runs[backend]
        if own.seconds is None and own.status != "timeout":
            return own.status
        is_bound |= own.seconds is None
        factors.append((own.seconds or limit) / min(run.seconds or limit for run in runs.values()))
    factor = geometric_mean(factors)
    return (">" if is_bound else "") + (f"{factor:.1f}" if factor < 9.95 else f"{factor:.0f}")


def memory_cell(traces: list[Runs], backend: str) -> str:
    peaks = [peak for runs in traces if (peak := runs[backend].memory)]
    return f"{geometric_mean(peaks) / 2**20:.0f}" if len(peaks) == len(traces) else "-"


def table(corner: str, headings: list[str], rows: dict[str, list[str]]) -> str:
    """In Markdown, with the least figure of each column in bold."""
    figures = [[float(c) for c in column if c.replace(".", "").isdigit()] for column in zip(*rows.values())]

    def shown(cell: str, column: list[float]) -> str:
        return f"**{cell}**" if cell.replace(".", "").isdigit() and float(cell) == min(column) else cell

    lines = [[corner, *headings], ["---", *["--:"] * len(headings)]]
    lines += [[name, *map(shown, cells, figures)] for name, cells in rows.items()]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def tables(kinds: dict[str, list[Runs]], limit: float) -> str:
    every = [runs for traces in kinds.values() for runs in traces]
    backends, groups = list(every[0]), [*kinds.values(), every]
    times = {name: [time_cell(traces, name, limit) for traces in groups] for name in backends}
    for name, cells in times.items():
        cells.append(str(sum(runs[name].seconds is None for runs in every)))
    memories = {name: [memory_cell(traces, name) for traces in groups] for name in backends}
    return "\n".join([
        table("Time over the fastest", [*kinds, "all", f"unfinished of {len(every)}"], times),
        table("Peak memory, MiB", [*kinds, "all"], memories),
    ])


def main(traces: Path, results: Path, options: list[str]) -> None:
    program, docs = os.environ.get("BDDTRACE", "bddtrace"), Path(os.environ.get("DOCS", HERE.parent / "docs"))
    bench = [program, "bench", str(HERE / "suite.toml"), str(traces), "--out", str(results), "--allow-failures"]
    subprocess.run([*bench, *options], check=True, stdout=subprocess.DEVNULL)
    plan, measured = json.loads((results / "plan.json").read_text()), load(program, results)
    files = [path for path in sorted(traces.glob("*/*")) if path.suffix != ".ord"]
    kinds: dict[str, list[Runs]] = {}
    for name, runs in measured.items():
        file = next(path for path in files if f"/{name}." in f"/{path.relative_to(traces)}")
        kinds.setdefault(file.parent.name, []).append(runs)

    page = (docs / "survey.md").read_text()
    body = tables(kinds, plan["conditions"]["timeout_seconds"])
    (docs / "survey.md").write_text(page[: page.index(BEGIN)] + BEGIN + body + page[page.index(END) :])
    figure = results / "survey.svg"
    subprocess.run([program, "chart", "heat", str(results), "--width", "page", "-o", str(figure)], check=True)
    (docs / "figures" / figure.name).write_bytes(figure.read_bytes())


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    main(Path(sys.argv[1]), Path(sys.argv[2]), sys.argv[3:])
