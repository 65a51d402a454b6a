"""Designs with known domains, and a comparison that is blind to what sequences cannot show."""

from collections import defaultdict

from tbn_bridge.design import complement, domain_of, is_starred, reverse_complement
from tbn_bridge.sequences.inference import Oligo


def random_bases(rng, length, letters="ACGT"):
    return "".join(rng.choices(letters, k=length))


def spell(domains, strands):
    def bases(site):
        sequence = domains[domain_of(site)]
        return reverse_complement(sequence) if is_starred(site) else sequence

    return [Oligo(name, "".join(map(bases, sites))) for name, sites in strands.items()]


def opposite(sites):
    return [complement(site) for site in reversed(sites)]


def random_circuit(rng, gates=3, letters="ACGT"):
    """Toehold-exchange gates that share signals: an input, an output and a base for each."""
    domains, strands = {}, {}
    for index in range(gates + 2):
        domains[f"s{index}"] = random_bases(rng, rng.randint(15, 22), letters)
        domains[f"t{index}"] = random_bases(rng, rng.randint(5, 7), letters)
    for gate in range(gates):
        before, middle, after = (f"s{index}" for index in rng.sample(range(gates + 2), 3))
        enter, leave = (f"t{index}" for index in rng.sample(range(gates + 2), 2))
        strands[f"in{gate}"] = [before, enter, middle][rng.randint(0, 1) :]
        strands[f"out{gate}"] = [middle, leave, after][: rng.randint(2, 3)]
        strands[f"base{gate}"] = opposite([enter, middle, leave])
    return domains, strands


def random_network(rng, size=6):
    """Long domains in any order and orientation, with no regard for geometry."""
    domains = {f"d{index}": random_bases(rng, rng.randint(12, 22)) for index in range(size)}
    sites = [*domains, *map(complement, domains)]
    return domains, {f"s{i}": rng.sample(sites, rng.randint(1, 4)) for i in range(size)}


def canonical(strands):
    """The strands with unpaired domains dropped, inseparable ones merged, and the rest renamed."""
    present = {site for sites in strands.values() for site in sites}
    following = defaultdict(set)
    for sites in strands.values():
        for row in (list(sites), opposite(sites)):
            for site, after in zip(row, [*row[1:], None], strict=True):
                following[site].add(after)

    def inseparable(site, after):
        return (
            following[site] == {after}
            and following[complement(after)] == {complement(site)}
            and after != complement(site)
        )

    names, result = {}, {}
    for name in sorted(strands):
        runs = []
        for site in strands[name]:
            if runs and inseparable(runs[-1][-1], site):
                runs[-1].append(site)
            else:
                runs.append([site])
        result[name] = []
        for run in runs:
            if complement(run[0]) in present:
                if tuple(run) not in names:
                    number = str(len(names) // 2)
                    names[tuple(run)], names[tuple(opposite(run))] = number, number + "*"
                result[name].append(names[tuple(run)])
    return result


def sites_of(design):
    return {strand.name: list(strand.domains) for strand in design.strands}
