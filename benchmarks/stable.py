"""The default method beside the paper's IP, on the same networks in the same run.

python -m benchmarks.stable [--cutoff SECONDS] [--match REGEX] [--part networks|figure2]
"""

import argparse
import json
import re
import statistics
import subprocess
import sys
import time

import tbn_bridge
from benchmarks import figure2, networks
from benchmarks.harness import CORPUS, hardware, header, isolated, row
from tbn_bridge.solvers.search import compiled_kernel

MILLION = 10**6
QUESTIONS = {"one": {"one": True}, "list": {}, "summary": {"summary": True}}


def cases():
    """Each network's name, its file or text, and its known merges."""
    if CORPUS.is_dir():
        for name, known in json.loads((CORPUS / "tbn/expected.json").read_text()).items():
            yield name.rsplit(".", 1)[0], CORPUS / "tbn" / name, known["merges"]
        yield "qian_sqrt", CORPUS / "pil/peppercorn-old__qian_sqrt.pil", 62
    for gates in (30, 100):
        yield f"generated cascade, {8 * gates + 1} monomers", networks.cascade(gates), 4 * gates


def scaled(design, factor):
    from tbn_bridge.network import mix_of

    copies = {each.name: each.copies for each in mix_of(design).ingredients}
    return design.select(amounts={n: c * factor if c else "excess" for n, c in copies.items()})


def seconds(design, method, cutoff, question, merges=None):
    """The median of five runs if one is quick. None if the answer was cut short."""
    times = []
    while len(times) < 5 and sum(times) < 2:
        started = time.perf_counter()
        found = tbn_bridge.stable(design, method=method, time_limit=cutoff, **QUESTIONS[question])
        times.append(time.perf_counter() - started)
        if found.cut_short:
            return None
        assert merges in (None, found.merges), f"{method} gives {found.merges}, not {merges}"
    return statistics.median(times)


def measure(source, merges, method, cutoff):
    """Solver time: the libraries are loaded and the file is read before the clock starts."""
    compiled_kernel()
    tbn_bridge.stable(tbn_bridge.loads(networks.cascade(1)), method=method)
    design = tbn_bridge.loads(source) if isinstance(source, str) else tbn_bridge.load(source)
    times = {"one": seconds(design, method, cutoff, "one", merges)}
    times["list"] = times["one"] and seconds(design, method, cutoff, "list", merges)
    if method == "auto":
        times["summary"] = seconds(design, method, cutoff, "summary", merges)
        bulk = scaled(design, MILLION)
        times |= {f"bulk {q}": seconds(bulk, method, cutoff, q) for q in ("one", "summary")}
    return times


def whole_command(source):
    text = source if isinstance(source, str) else None
    command = [sys.executable, "-m", "tbn_bridge", "stable", "-1", "-" if text else str(source)]
    started = time.perf_counter()
    subprocess.run(command, input=text, text=True, capture_output=True, check=True)
    return time.perf_counter() - started


def compare_methods(cutoff, pattern):
    def shown(value):
        return f"> {cutoff:g}" if value is None else f"{value:.3g}"

    def ratio(slow, fast):
        return "" if fast is None else f"{'> ' * (slow is None)}{(slow or cutoff) / fast:,.1f}"

    header(
        "Stable configurations, seconds",
        *("Network", "Optimum", "IP", "Ratio", "First 100", "IP", "Ratio", "Summary"),
        *("Optimum ×10⁶", "Summary ×10⁶", "MB", "IP MB", "Command"),
    )
    for name, source, merges in cases():
        if not re.search(pattern, name):
            continue
        ours, memory = isolated(measure, source, merges, "auto", cutoff, timeout=6 * cutoff + 60)
        ip, ip_memory = isolated(measure, source, merges, "ip", cutoff, timeout=2 * cutoff + 60)
        ip = ip or dict.fromkeys(QUESTIONS)
        row(
            name,
            *(
                cell
                for q in ("one", "list")
                for cell in (shown(ours[q]), shown(ip[q]), ratio(ip[q], ours[q]))
            ),
            shown(ours["summary"]),
            *(f"{ratio(ours[f'bulk {q}'], ours[q])}×" for q in ("one", "summary")),
            f"{memory:.0f}",
            f"{ip_memory:.0f}" if ip_memory else "",
            shown(whole_command(source)),
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cutoff", type=float, default=100, help="seconds for one question")
    parser.add_argument("--match", default="", help="only the networks with such a name")
    parser.add_argument("--part", choices=["networks", "figure2"])
    arguments = parser.parse_args()
    print(hardware())
    if arguments.part != "figure2":
        compare_methods(arguments.cutoff, arguments.match)
    if arguments.part != "networks":
        figure2.run(arguments.cutoff)


if __name__ == "__main__":
    main()
