"""The polymer search's kernel as machine code. Importing this module is what loads numba."""

from numba import njit

from tbn_bridge.solvers import search_kernel

try:
    advance = njit(cache=True, nogil=True)(search_kernel.advance)
except RuntimeError:  # No folder can be written, so there is nowhere to cache.
    advance = njit(nogil=True)(search_kernel.advance)
