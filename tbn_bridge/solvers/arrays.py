"""The arrays that every solver shares.

`net[m, s]` is monomer m's count of site s less its count of the complement, signed so that the
limiting side is negative. `counts[m]` is its number of copies, or UNBOUNDED. A polymer is saturated
when its monomers' rows of `net` sum to no negative entry.
"""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Ints: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]
Bools: TypeAlias = NDArray[np.bool_]

Members: TypeAlias = tuple[int, ...]
"""A polymer: its monomers' indices in ascending order, each as often as it occurs."""

Partition: TypeAlias = dict[Members, int]
"""A configuration: the count of each polymer."""

UNBOUNDED = -1
