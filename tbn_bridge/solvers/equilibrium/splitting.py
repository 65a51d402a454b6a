"""Split a polymer into parts that cannot split further without losing a bond.

A split keeps every bond exactly when, at each site, a part's net count lies between zero and the
whole's. One of the two parts holds the first monomer, so a part is grown from that: while some site
is out of its range, one of the remaining monomers must move it back, and each is tried.
"""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from tbn_bridge.solvers.arrays import Ints, Members
from tbn_bridge.solvers.budget import Budget


class Splitter:
    def __init__(self, net: Ints, budget: Budget) -> None:
        self._rows = [{int(s): int(row[s]) for s in np.flatnonzero(row)} for row in net]
        self._budget = budget

    def parts(self, members: Members) -> Iterator[Members]:
        pending = [members]
        while pending:
            whole = pending.pop()
            if halves := self._halves(whole):
                pending += halves
            else:
                yield whole

    def _halves(self, members: Members) -> tuple[Members, Members] | None:
        copies = Counter(members)
        rows = [self._rows[member] for member in copies]
        limits = tuple(copies.values())
        whole: dict[int, int] = {}
        for row, limit in zip(rows, limits, strict=True):
            for site, amount in row.items():
                whole[site] = whole.get(site, 0) + limit * amount
        seen = {limits}
        pending = [((1,) + (0,) * (len(limits) - 1), rows[0])] if len(members) > 1 else []
        while pending:
            self._budget.check()
            taken, exposure = pending.pop()
            fewest: list[int] | None = None
            for site, amount in exposure.items():
                if amount * (amount - whole[site]) > 0:
                    menders = [
                        k
                        for k, row in enumerate(rows)
                        if row.get(site, 0) * amount < 0 and taken[k] < limits[k]
                    ]
                    if fewest is None or len(menders) < len(fewest):
                        fewest = menders
                        if len(fewest) <= 1:
                            break
            if fewest is None:
                part = Counter(dict(zip(copies, taken, strict=True)))
                return tuple(part.elements()), tuple((copies - part).elements())
            for k in fewest:
                grown = (*taken[:k], taken[k] + 1, *taken[k + 1 :])
                if grown not in seen:
                    seen.add(grown)
                    added = {s: exposure.get(s, 0) + n for s, n in rows[k].items()}
                    pending.append((grown, exposure | added))
        return None
