"""A list of polymers as a sparse matrix, without the start-up cost of scipy for small ones."""

from collections.abc import Sequence
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np

from tbn_bridge.solvers.arrays import Floats, Ints, Members

_BLOCK = 96
_MOST_SMALL_MONOMERS = 2 * _BLOCK
_LEAST_DENSE_MONOMERS = 500
_MOST_SMALL_PAIRS = 1_000_000
_DENSE_FILL = 0.05


class Species:
    """The matrix A, in which `A[p, m]` is polymer p's copies of monomer m."""

    def __init__(self, polymers: Sequence[Members], monomers: int) -> None:
        self.shape = (len(polymers), monomers)
        self.sizes: Ints = np.fromiter(map(len, polymers), np.int64, len(polymers))
        self.polymer = np.repeat(np.arange(len(polymers)), self.sizes)
        self.member = np.fromiter(chain.from_iterable(polymers), np.int64, len(self.polymer))

    def per_polymer(self, values: Floats) -> Floats:
        """A @ values."""
        return np.bincount(self.polymer, values[self.member], self.shape[0]).astype(float)

    def per_monomer(self, values: Floats) -> Floats:
        """A.T @ values."""
        return np.bincount(self.member, values[self.polymer], self.shape[1]).astype(float)

    def least_per_polymer(self, values: Floats) -> Floats:
        return np.minimum.reduceat(values[self.member], np.cumsum(self.sizes) - self.sizes)

    def solve(self, weights: Floats, ridge: Floats, right: Floats) -> Floats:
        """Solve (A.T diag(weights) A + diag(ridge)) x = right, scaled to a unit diagonal."""
        monomers = self.shape[1]
        if monomers <= _MOST_SMALL_MONOMERS and self.sizes @ self.sizes <= _MOST_SMALL_PAIRS:
            polymer, cell = self._pairs
            system = np.bincount(cell, weights[polymer], monomers**2).reshape(monomers, monomers)
            system = system + np.diag(ridge)
        else:
            from scipy import sparse
            from scipy.sparse.linalg import splu

            product = self._matrix.T @ (self._matrix * weights[:, None]) + sparse.diags_array(ridge)
            if monomers < _LEAST_DENSE_MONOMERS or product.nnz < _DENSE_FILL * monomers**2:
                unit = sparse.diags_array(product.diagonal() ** -0.5)
                factors = splu(
                    (unit @ product @ unit).tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0
                )
                return np.asarray(unit @ factors.solve(unit @ right))
            system = product.toarray()
        scale = system.diagonal() ** -0.5
        return np.asarray(scale * _solve_dense(system * scale * scale[:, None], scale * right))

    @cached_property
    def _pairs(self) -> tuple[Ints, Ints]:
        """For every two members of a polymer: the polymer, and their cell in the square matrix."""
        partners = self.sizes[self.polymer]
        first = np.repeat(np.arange(len(partners)), partners)
        second = spans((np.cumsum(self.sizes) - self.sizes)[self.polymer], partners)
        return self.polymer[first], self.member[first] * self.shape[1] + self.member[second]

    @cached_property
    def _matrix(self) -> Any:
        from scipy import sparse

        ones = np.ones(len(self.member))
        return sparse.csr_array((ones, (self.polymer, self.member)), shape=self.shape)


def _solve_dense(system: Floats, right: Floats) -> Floats:
    """Above a block, LAPACK starts threads, and on a busy machine each start costs a tenth of a
    second. So a positive definite system of up to two blocks is solved by halves."""
    if not _BLOCK < len(right) <= 2 * _BLOCK:
        return np.asarray(np.linalg.solve(system, right))
    half = len(right) // 2
    whole = np.column_stack([system, right])
    top = np.linalg.solve(whole[:half, :half], whole[:half, half:])
    rest = whole[half:, half:] - np.einsum("ij,jk", whole[half:, :half], top)
    last = np.linalg.solve(rest[:, :-1], rest[:, -1])
    return np.concatenate([top[:, -1] - np.einsum("ij,j", top[:, :-1], last), last])


def spans(starts: Ints, lengths: Ints) -> Ints:
    """The ranges with these starts and lengths, end to end."""
    offsets = np.repeat(starts - (np.cumsum(lengths) - lengths), lengths)
    return np.asarray(offsets + np.arange(lengths.sum()))
