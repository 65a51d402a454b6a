"""The polymer basis beside Normaliz and 4ti2, one after another on the same cores.

Run as `python -m benchmarks.basis [NAME ...] [--cutoff SECONDS]`; it prints a Markdown table and
exits with 1 if a size differs or a target is missed. All times are wall seconds.

- Solver: `polymer_basis` and its count, start-up aside; the median of three runs if it is quick.
- Count, List: the whole command, with `--count` and with `-o`. MB is the peak of the two.
- Normaliz: the quicker of its dual and primal modes, on all cores. 4ti2 uses one core.
  Their times include writing their answer.
- Ratio: the faster peer's time over the solver's.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from importlib import import_module
from multiprocessing import get_context
from pathlib import Path

from tbn_bridge.analysis.loading import load
from tbn_bridge.network import network_of
from tbn_bridge.solvers.basis import external, polymer_basis
from tbn_bridge.solvers.budget import Budget

CORPUS = Path(__file__).resolve().parents[2] / "shared" / "corpus" / "tbn"
SLOW_PEER_SECONDS = 2
SLACK_SECONDS = 0.1
RATIO = 10
RATIOS = {"pareto__cascade_n10": 50}
MUST_FINISH_WITHIN_MB = {"pareto__dna_tbn_depth8": 2048}
MOST_LISTED = 10**6
HEADERS = [
    "Network",
    "Basis",
    "Solver",
    "Count",
    "List",
    "MB",
    "Normaliz",
    "4ti2",
    "Ratio",
    "Target",
]


@dataclass
class Run:
    seconds: float
    finished: bool
    megabytes: float = 0
    size: int | None = None

    def __str__(self):
        return f"{self.seconds:.3f}" if self.finished else f"> {self.seconds:.3g}"


def timed(command, cutoff, folder):
    start = time.perf_counter()
    quiet = subprocess.DEVNULL
    with subprocess.Popen(command, cwd=folder, stdout=quiet, stderr=quiet) as process:
        timer = threading.Timer(cutoff, process.kill)
        timer.start()
        try:
            _, status, usage = os.wait4(process.pid, 0)
        finally:
            timer.cancel()
        seconds = time.perf_counter() - start
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return Run(seconds, status == 0, megabytes)


def solve(net, limit):
    # Loading LLVM is start-up. So is compiling, which the median leaves out.
    import_module("tbn_bridge.solvers.basis.kernel")
    runs = []
    while len(runs) < 3 and sum(run.seconds for run in runs) < 5:
        start = time.perf_counter()
        found = polymer_basis(net, budget=Budget.of(limit))
        size = found.size
        runs.append(Run(time.perf_counter() - start, found.complete, size=size))
    runs[0].seconds = statistics.median(run.seconds for run in runs)
    return runs[0]


def peer(engine, modes, net, cutoff, folder):
    """Its quickest mode. A later mode is stopped as soon as it is the slower one."""
    program = external.find_program(engine)
    if program is None:
        return None
    external.write_problem(engine, net, False, folder)
    runs = []
    for mode in modes:
        run = timed([program, *mode, external.PROJECT], cutoff, folder)
        if run.finished:
            answer = folder / f"{external.PROJECT}.{'out' if engine == 'normaliz' else 'hil'}"
            with answer.open() as lines:
                run.size = int(next(lines).split()[0])
            cutoff = run.seconds
        runs.append(run)
    return min(runs, key=lambda run: run.seconds if run.finished else 1e9 - run.seconds)


def verdict(name, ours, megabytes, peers):
    if any(run.size != ours.size for run in peers if run.finished and ours.finished):
        return "MISSED: sizes differ"
    if name in MUST_FINISH_WITHIN_MB and (
        not ours.finished or megabytes > MUST_FINISH_WITHIN_MB[name]
    ):
        return "MISSED: did not finish within its memory"
    if not peers:
        return "no peer"
    best = min(peers, key=lambda run: run.seconds)
    if not ours.finished:
        return "MISSED" if any(run.finished for run in peers) else "none finishes"
    if best.seconds <= SLOW_PEER_SECONDS:
        met = ours.seconds <= best.seconds + SLACK_SECONDS
    else:
        met = best.seconds >= RATIOS.get(name, RATIO) * ours.seconds
    return "met" if met else "MISSED" if best.finished else "open: raise --cutoff"


def measure(path, options, folder):
    net = network_of(load(path)).net
    # In a process of its own, since a child's peak memory starts from its parent's.
    with ProcessPoolExecutor(1, get_context("spawn")) as worker:
        ours = worker.submit(solve, net, options.limit).result()
    command = [sys.executable, "-m", "tbn_bridge", "basis", str(path)]
    flags = [["--count"], ["-o", "basis.tbnpolys"]][: 1 + (ours.size <= MOST_LISTED)]
    whole = [timed(command + each, 2 * options.limit, folder) for each in flags if ours.finished]
    megabytes = max((run.megabytes for run in whole), default=0)
    normaliz = peer("normaliz", [["-d"], ["-P"]], net, options.cutoff, folder)
    four_ti2 = peer("4ti2", [["-q"]], net, options.cutoff, folder)
    peers = [run for run in (normaliz, four_ti2) if run]
    best = min(peers, key=lambda run: run.seconds, default=None)
    known = best and ours.finished
    return [
        path.stem,
        f"{ours.size:,}" if ours.finished else "?",
        ours,
        *[*whole, "", ""][:2],
        f"{megabytes:.0f}" if whole else "",
        normaliz or "absent",
        four_ti2 or "absent",
        f"{'' if best.finished else '> '}{best.seconds / ours.seconds:.1f}" if known else "",
        verdict(path.stem, ours, megabytes, peers),
    ]


def main():
    parser = argparse.ArgumentParser(description=__doc__.split("\n")[0])
    parser.add_argument("names", nargs="*", help="only networks with one of these in their name")
    parser.add_argument("--cutoff", type=float, default=60, help="seconds for each run of a peer")
    parser.add_argument("--limit", type=float, default=20, help="seconds for our solver")
    options = parser.parse_args()
    if not CORPUS.is_dir():
        sys.exit("The public corpus is not at ../shared/corpus.")
    print(f"| {' | '.join(HEADERS)} |\n|---|{'--:|' * (len(HEADERS) - 2)}---|")
    missed = False
    for name in sorted(json.loads((CORPUS / "expected.json").read_text(encoding="utf-8"))):
        if not options.names or any(part in name for part in options.names):
            with tempfile.TemporaryDirectory() as folder:
                row = measure(CORPUS / name, options, Path(folder))
            print(f"| {' | '.join(map(str, row))} |", flush=True)
            missed |= row[-1].startswith("MISSED")
    sys.exit(int(missed))


if __name__ == "__main__":
    main()
