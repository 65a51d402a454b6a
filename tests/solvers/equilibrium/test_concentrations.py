import math

import numpy as np
import pytest

from tbn_bridge.solvers.budget import Budget
from tbn_bridge.solvers.equilibrium import Species, balance


@pytest.mark.parametrize("log_k", [0, 16, 30])
def test_a_dimer_solves_its_quadratic(log_k):
    total, k = 1e-7, math.exp(log_k)
    free = 2 * total / (1 + math.sqrt(1 + 4 * k * total))
    solved = balance(
        Species([(0,), (1,), (0, 1)], 2), np.array([0, 0, log_k]), np.full(2, total), Budget()
    )
    assert solved.molar == pytest.approx([free, free, k * free**2], rel=1e-8, abs=0)


def random_system(seed, monomers, decades, strength):
    rng = np.random.default_rng(seed)
    larger = (rng.integers(0, monomers, rng.integers(2, 7)) for _ in range(3 * monomers))
    polymers = [(m,) for m in range(monomers)] + [tuple(sorted(p.tolist())) for p in larger]
    log_k = np.array([rng.uniform(0, strength) * (len(p) - 1) for p in polymers])
    return polymers, log_k, 10 ** (-3 - rng.uniform(0, decades, monomers))


@pytest.mark.parametrize(
    "monomers, decades, strength", [(12, 0, 300), (20, 20, 40), (12, 20, 300), (110, 20, 60)]
)
@pytest.mark.parametrize("seed", range(5))
def test_mass_and_mass_action_hold_over_twenty_decades(seed, monomers, decades, strength):
    polymers, log_k, totals = random_system(seed, monomers, decades, strength)
    solved = balance(Species(polymers, monomers), log_k, totals, Budget())
    copies = np.array([[polymer.count(m) for m in range(monomers)] for polymer in polymers])
    assert solved.converged
    assert solved.molar @ copies == pytest.approx(totals, rel=1e-9, abs=0)
    by_law = np.exp(log_k + copies @ solved.potentials)
    assert solved.molar == pytest.approx(by_law, rel=1e-8, abs=1e-290)


def test_many_separate_reactions():
    pairs = np.arange(400).reshape(-1, 2).tolist()
    polymers = [*((m,) for m in range(400)), *map(tuple, pairs)]
    log_k = np.repeat([0.0, 100.0], [400, 200])
    totals = np.tile([1e-7, 3e-7], 200)
    solved = balance(Species(polymers, 400), log_k, totals, Budget())
    assert solved.molar[400:] == pytest.approx(1e-7, rel=1e-9, abs=0)
    assert solved.molar[1:400:2] == pytest.approx(2e-7, rel=1e-9, abs=0)


def test_it_says_when_it_has_not_converged():
    polymers, log_k, totals = random_system(0, 12, 20, 300)
    assert not balance(Species(polymers, 12), log_k, totals, Budget.of(0)).converged
