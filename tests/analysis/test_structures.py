import random
from collections import Counter
from dataclasses import replace
from itertools import permutations

import pytest

from tbn_bridge.analysis.structures import best_structure
from tbn_bridge.design import Complex, complement
from tbn_bridge.solvers.orders import circular_orders, count_orders, least_rotation
from tests.thermo.designs import HCR, design_of, polymer_of


def pieces_and_bonds(owners, pairs):
    groups = {owner: {owner} for owner in owners}
    for i, j in pairs:
        merged = groups[owners[i]] | groups[owners[j]]
        groups.update(dict.fromkeys(merged, merged))
    return len({frozenset(group) for group in groups.values()}), len(pairs)


def laid_out(design, order):
    sites = [(n, site) for n, name in enumerate(order) for site in design.strand(name).domains]
    return [n for n, _ in sites], [site for _, site in sites]


def nested_pairings(row, start, end):
    if start >= end:
        yield []
        return
    yield from nested_pairings(row, start + 1, end)
    for k in range(start + 1, end):
        if row[k] == complement(row[start]):
            for inside in nested_pairings(row, start + 1, k):
                for after in nested_pairings(row, k + 1, end):
                    yield [(start, k), *inside, *after]


def measured(design, structure):
    owners, row = laid_out(design, structure.strands)
    opened, pairs = [], []
    for at, mark in enumerate(structure.dot_parens.replace("+", "")):
        if mark == "(":
            opened.append(at)
        elif mark == ")":
            pairs.append((opened.pop(), at))
    assert not opened
    assert all(row[i] == complement(row[j]) for i, j in pairs)
    return pieces_and_bonds(owners, pairs)


@pytest.mark.parametrize("seed", range(80))
def test_nothing_beats_it_in_any_order(seed):
    rng = random.Random(seed)
    sites = ["a", "a*", "b", "b*", "c", "c*"]
    design = design_of({n: " ".join(rng.choices(sites, k=rng.randint(1, 3))) for n in "ABCD"})
    names = rng.choices("ABCD", k=rng.randint(1, 4))
    results = []
    for rest in set(permutations(names[1:])):
        owners, row = laid_out(design, [names[0], *rest])
        results += [pieces_and_bonds(owners, p) for p in nested_pairings(row, 0, len(row))]
    pieces, bonds = min(results, key=lambda result: (result[0], -result[1]))
    structure = best_structure(design, polymer_of(design, names))
    assert measured(design, structure) == (pieces, bonds)
    assert structure.proven and structure.connected == (pieces == 1)
    assert (
        len(structure.lost_bonds)
        == sum(min(row.count(d), row.count(d + "*")) for d in "abc") - bonds
    )


@pytest.mark.parametrize("members", [(0,), (0, 0), (0, 0, 1, 1), (0, 1, 2, 3), (0, 0, 1, 1, 2, 2)])
def test_every_circular_order_comes_once(members):
    expected = sorted({least_rotation(order) for order in permutations(members)})
    assert list(circular_orders(members)) == expected
    assert count_orders(members) == len(expected)


def test_kernel_notation():
    design = design_of({"top": "x a b", "bottom": "t* b* a*"})
    structure = best_structure(design, polymer_of(design, "top bottom"))
    assert (structure.kernel, structure.dot_parens) == ("x a( b( + t* ) )", ".((+.))")
    assert not structure.pseudoknot


def test_a_pseudoknot_gives_up_its_weakest_bond():
    design = design_of({"A": "a t", "B": "a* t*"}, {"a": 20, "t": 5})
    structure = best_structure(design, polymer_of(design, "A B"))
    assert structure.pseudoknot and structure.lost_bonds == ("t",)


def test_ignored_domains_do_not_pair():
    design = design_of({"A": "a t", "B": "t* a*"}, {"a": 20, "t": 5}).select(ignore_shorter_than=6)
    assert best_structure(design, polymer_of(design, "A B")).dot_parens == "(.+.)"


@pytest.mark.parametrize("declared", ["(.+)", ".(+)"])
def test_the_declared_structure_wins_a_tie(declared):
    design = design_of({"A": "a a", "B": "a*"})
    design = replace(design, complexes=(Complex("AB", ("A", "B"), None, declared),))
    assert best_structure(design, polymer_of(design, "A B")).dot_parens == declared


@pytest.mark.parametrize("repeats", [20, 400])
def test_a_long_chain_is_laid_out_whole(repeats):
    names = ["I"] + ["H1", "H2"] * repeats
    structure = best_structure(HCR, polymer_of(HCR, names))
    assert Counter(structure.strands) == Counter(names)
    assert measured(HCR, structure) == (1, 4 * repeats)
    assert structure.proven and not structure.pseudoknot


def test_too_many_orders_leave_a_pseudoknot_unproven():
    structure = best_structure(HCR, polymer_of(HCR, ["H1", "H2"] * 12))
    assert structure.connected and structure.pseudoknot and not structure.proven
