"""Read every file of the corpus, and count by format. Each refusal is printed with its cause.

python -m benchmarks.reading
"""

from collections import Counter

import tbn_bridge
from benchmarks.harness import corpus_files, header, row
from tbn_bridge.formats import registry


def main():
    read, refused, causes = Counter(), Counter(), []
    for name, path in corpus_files():
        kind = "not recognised"
        try:
            kind = registry.sniff(tbn_bridge.Source.from_path(path)).name
            tbn_bridge.load(path)
            read[kind] += 1
        except tbn_bridge.InputError as error:
            refused[kind] += 1
            causes.append((name, error.problem))
    header("The corpus by format", "Format", "Read", "Refused")
    for kind in sorted(read | refused):
        row(kind, read[kind], refused[kind])
    row("All", read.total(), refused.total())
    header("Refused", "File", "Cause")
    for cause in causes:
        row(*cause)


if __name__ == "__main__":
    main()
