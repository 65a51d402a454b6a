"""Run a measurement in a process of its own, and print tables."""

import multiprocessing
import os
import platform
import resource
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
CORPUS = ROOT.parent / "shared" / "corpus"
RESULTS = ROOT / "benchmarks" / "results"
NOT_DESIGNS = {"expected.json", "rejected.json", "truth.json", "SOURCES.tsv"}


def corpus_files():
    """Each file's name within the corpus, and its path."""
    for path in sorted(CORPUS.rglob("*")):
        if path.is_file() and path.name not in NOT_DESIGNS:
            yield path.relative_to(CORPUS).as_posix(), path


def _report(connection, work, arguments):
    outcome = work(*arguments)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    connection.send((outcome, peak / (2**20 if sys.platform == "darwin" else 2**10)))


def isolated(work, *arguments, timeout):
    """Its result and its peak memory in MB, or None twice if it had to be killed."""
    context = multiprocessing.get_context("spawn")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_report, args=(sender, work, arguments))
    process.start()
    sender.close()
    try:
        return receiver.recv() if receiver.poll(timeout) else (None, None)
    finally:
        process.kill()
        process.join()


def hardware():
    model = platform.processor()
    if (cpuinfo := Path("/proc/cpuinfo")).exists():
        lines = (line for line in cpuinfo.read_text().splitlines() if "model name" in line)
        model = next(lines, model).split(":")[-1].strip()
    return f"{model}, {os.cpu_count()} cores, Python {platform.python_version()}"


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(title, *columns):
    print(f"\n### {title}\n")
    row(*columns)
    row("---", *["---:"] * (len(columns) - 1))
