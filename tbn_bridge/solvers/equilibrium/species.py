"""A list of polymers as a sparse matrix, without the start-up cost of scipy for small ones."""

from collections.abc import Sequence
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np

from tbn_bridge.solvers.arrays import Floats, Ints, Members

_MOST_SMALL_MONOMERS = 96
_MOST_SMALL_CELLS = 200_000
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

    @cached_property
    def _matrix(self) -> Any:
        rows, monomers = self.shape
        if monomers <= _MOST_SMALL_MONOMERS and rows * monomers <= _MOST_SMALL_CELLS:
            cells = np.bincount(self.polymer * monomers + self.member, minlength=rows * monomers)
            return cells.reshape(self.shape).astype(float)
        from scipy import sparse

        ones = np.ones(len(self.member))
        return sparse.csr_array((ones, (self.polymer, self.member)), shape=self.shape)

    def solve(self, weights: Floats, ridge: Floats, right: Floats) -> Floats:
        """Solve (A.T diag(weights) A + diag(ridge)) x = right, scaled to a unit diagonal."""
        matrix = self._matrix
        if isinstance(matrix, np.ndarray):
            # einsum stays on one thread, where BLAS would wake several for a tiny product.
            system = np.einsum("pm,pn->mn", matrix * weights[:, None], matrix) + np.diag(ridge)
        else:
            from scipy import sparse
            from scipy.sparse.linalg import splu

            system = matrix.T @ (matrix * weights[:, None]) + sparse.diags_array(ridge)
            monomers = self.shape[1]
            if system.nnz < _DENSE_FILL * monomers**2 or monomers < 4 * _MOST_SMALL_MONOMERS:
                scale = sparse.diags_array(system.diagonal() ** -0.5)
                factors = splu(
                    (scale @ system @ scale).tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0
                )
                return np.asarray(scale @ factors.solve(scale @ right))
            system = system.toarray()
        scale = system.diagonal() ** -0.5
        return np.asarray(scale * np.linalg.solve(system * scale * scale[:, None], scale * right))
