"""A list of polymers as the columns of a program: how many of each make up the mix."""

from collections.abc import Iterable
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np
from scipy import sparse

from tbn_bridge.solvers.arrays import Ints, Members, Partition
from tbn_bridge.solvers.linear.program import Program
from tbn_bridge.solvers.search import Prices
from tbn_bridge.solvers.stable.problem import Problem, Span


class Columns:
    def __init__(self, problem: Problem, polymers: Iterable[Members]) -> None:
        self.problem = problem
        self.polymers = list(dict.fromkeys(polymers))
        self.sizes = np.array([len(members) for members in self.polymers], dtype=np.int64)
        monomers = np.fromiter(chain.from_iterable(self.polymers), dtype=np.int64)
        self.uses = sparse.csc_array(
            (np.ones_like(monomers), monomers, np.append(0, np.cumsum(self.sizes))),
            shape=(len(problem.counts), len(self.polymers)),
        )
        """Copies of each monomer (row) in each polymer."""
        self.uses.sum_duplicates()

    def __len__(self) -> int:
        return len(self.polymers)

    @cached_property
    def exposure(self) -> Any:
        """The net count of each site (row) in each polymer."""
        return self.problem.net_by_site @ self.uses

    @cached_property
    def energies(self) -> Ints:
        merges = self.problem.scale * (self.sizes - 1)
        if self.problem.weights is None:
            return merges
        return np.asarray(merges - self.exposure.minimum(0).T @ self.problem.weights)

    @cached_property
    def complexes(self) -> Ints:
        """1 for each polymer that counts among `Conditions.polymers`."""
        return np.array(list(map(self.problem.is_complex, self.polymers)), dtype=np.int64)

    @cached_property
    def most(self) -> Ints:
        """How many of each polymer there are copies for."""
        fits = self.problem.counts[self.uses.indices] // self.uses.data
        return np.asarray(np.minimum.reduceat(fits, self.uses.indptr[:-1]))

    def prices(self, prices: Prices) -> Ints:
        surplus, deficit = self.exposure.maximum(0), -self.exposure.minimum(0)
        total = self.uses.T @ prices.monomer + surplus.T @ prices.surplus
        return np.asarray(total + deficit.T @ prices.deficit)

    def partitions(self) -> Program:
        """Its solutions are the configurations of these polymers."""
        counts = self.problem.counts
        return Program(self.uses.tocsr(), counts, counts, np.zeros_like(self.most), self.most)

    def program(self, energy: Span) -> Program:
        """As `partitions`, within the problem's bounds and this span of energies."""
        program, conditions = self.partitions(), self.problem.conditions
        rows = [(self.energies, energy), (self.energies, conditions.energy)]
        rows.append((self.sizes - 1, conditions.merges))
        if conditions.polymers != Span():
            rows.append((self.complexes, conditions.polymers))
        for factors, span in rows:
            if span != Span():
                program = program.with_row(factors, span.low, span.high)
        return program

    def partition(self, values: Ints) -> Partition:
        return {self.polymers[j]: int(values[j]) for j in np.flatnonzero(values).tolist()}

    def values(self, partition: Partition) -> Ints:
        return np.array([partition.get(members, 0) for members in self.polymers], dtype=np.int64)
