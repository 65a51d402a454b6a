"""How long domain inference takes, how that grows, and how many true pairings it recovers.

Run as `python -m benchmarks.inference`. Times are CPU seconds.
"""

import random
import resource
import sys
import time

from tbn_bridge.design import complement, reverse_complement
from tbn_bridge.sequences.inference import Oligo, infer_design

SECONDS_FOR_2000_STRANDS = 10
GROWTH_FOR_TEN_TIMES = 15


def bases(rng, length):
    return "".join(rng.choices("ACGT", k=length))


def spelled(rows, sequences):
    sequences = sequences | {
        complement(name): reverse_complement(sequence) for name, sequence in sequences.items()
    }
    return [Oligo(f"s{i}", "".join(sequences[site] for site in row)) for i, row in enumerate(rows)]


def network(rng, strands):
    """Strands of four 15-nt domains, each domain used about four times."""
    sequences = {f"d{index}": bases(rng, 15) for index in range(strands)}
    sites = [*sequences, *map(complement, sequences)]
    return [rng.sample(sites, 4) for _ in range(strands)], sequences


def cascade(rng, strands):
    """Seesaw gates that all use one toehold, so that its matches are quadratic."""
    sequences = {f"d{index}": bases(rng, 27) for index in range(strands // 2 + 1)}
    sequences["t"] = bases(rng, 6)
    rows = []
    for gate in range(strands // 2):
        rows += [[f"d{gate}", "t", f"d{gate + 1}"], ["t*", f"d{gate}*", "t*"]]
    return rows, sequences


def origami(rng, scaffold):
    """A scaffold, and staples of 8 + 16 + 8 nt that each bind three distant parts of it."""
    lengths = [8, 16, 8] * (scaffold // 32)
    sequences = {f"d{index}": bases(rng, length) for index, length in enumerate(lengths)}
    columns = [rng.sample(list(sequences)[part::3], len(lengths) // 3) for part in range(3)]
    staples = [[complement(name) for name in names] for names in zip(*columns, strict=True)]
    return [list(sequences), *staples], sequences


def unrelated(rng, strands):
    """Random strands, among which any domain would be invented."""
    sequences = {f"d{index}": bases(rng, 60) for index in range(strands)}
    return [[name] for name in sequences], sequences


def paired_sites(rows):
    present = {site for row in rows for site in row}
    return [sum(complement(site) in present for site in row) for row in rows]


def measure(build, size):
    rows, sequences = build(random.Random(size), size)
    oligos = spelled(rows, sequences)
    start = time.process_time()
    design = infer_design(oligos)
    seconds = time.process_time() - start
    truth, found = paired_sites(rows), paired_sites([s.domains for s in design.strands])
    size = sum(len(oligo.sequence) for oligo in oligos)
    right = sum(expected == got for expected, got in zip(truth, found, strict=True))
    print(
        f"{build.__name__:10} {len(oligos):7,} strands {size:10,} nt"
        f" {seconds:7.2f} s   paired sites: {sum(found):,} found, {sum(truth):,} true;"
        f" {right / len(rows):.1%} of strands have the true number"
    )
    return seconds


def main():
    infer_design([Oligo("warm-up", "ACGT")])
    met = True
    for build, size in ((network, 2000), (cascade, 2000), (unrelated, 2000), (origami, 7000)):
        small, large = measure(build, size), measure(build, 10 * size)
        print(f"{'':10} ten times the input takes {large / small:.1f} times as long")
        met &= small <= SECONDS_FOR_2000_STRANDS and large <= GROWTH_FOR_TEN_TIMES * small
    print(f"Peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024} MB")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
