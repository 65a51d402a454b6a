"""The inner loop of the polymer search; `search.py` states the method.

The loop indexes flat sequences only, so the same code runs interpreted on lists and compiled on
arrays. It keeps its whole state in them, so it can pause, and resume in either form.
"""

from typing import Any, NamedTuple

FORBIDDEN = -1
"""The price of a site that may not be left exposed."""

# Slots of `Walk.state`.
SIZE, TRAIL, TOUCHED, NEXT_ROOT, FRESH, STAMP, ROOT_STEPS, ROOT_FINDS = range(8)
WRITTEN, WORK, SIZE_CAP_MET, EFFORT_CAP_MET = range(8, 12)
STATE_SLOTS = 12


class Graph(NamedTuple):
    """Monomer m has `site[i]` with net count `amount[i]` for i in `row[m] : row[m + 1]`.

    Site s is covered by `cover[i]`, `strength[i]` times over, for i in `side[k] : side[k + 1]`,
    where k is 2s for a surplus and 2s + 1 for a deficit. `apart` lists the groups that no polymer
    may hold, each as its number of entries and then pairs of monomer and copies.
    """

    row: Any
    site: Any
    amount: Any
    side: Any
    cover: Any
    strength: Any
    caps: Any
    surplus_caps: Any
    apart: Any


class Query(NamedTuple):
    monomer_price: Any
    side_price: Any
    roots: Any
    threshold: int
    max_size: int
    discount: int
    """The most by which one more monomer can lower a price."""
    steps_per_root: int
    finds_per_root: int


class Walk(NamedTuple):
    state: Any
    members: Any
    marks: Any
    prices: Any
    copies: Any
    banned: Any
    trail: Any
    exposure: Any
    holders: Any
    touched: Any
    residual: Any
    stamps: Any
    open_sides: Any
    open_escapes: Any
    found: Any
    """Each find as its price, its size and its members."""


def advance(graph: Graph, query: Query, walk: Walk, work_limit: int) -> bool:
    """Search on until `found` is full or the work is spent. Return True when none is left."""
    row, site, amount, side, cover, strength, caps, surplus_caps, apart = graph
    monomer_price, side_price, roots, threshold, max_size, discount, max_steps, max_finds = query
    (state, members, marks, prices, copies, banned, trail, exposure, holders, touched, residual,
     stamps, open_sides, open_escapes, found) = walk  # fmt: skip
    size, trail_top, touched_top = state[SIZE], state[TRAIL], state[TOUCHED]
    fresh, stamp = state[FRESH], state[STAMP]
    written = 0
    work = 0
    finished = False
    while work < work_limit and written + size + 2 <= len(found):
        pick = -1
        work += 4 + touched_top
        barred = False
        k = 0
        while k < len(apart) and not barred:
            barred = True
            for i in range(apart[k]):
                barred = barred and copies[apart[k + 2 * i + 1]] >= apart[k + 2 * i + 2]
            k += 2 * apart[k] + 1
        if size == 0:
            if state[NEXT_ROOT] == len(roots):
                finished = True
                break
            pick = roots[state[NEXT_ROOT]]
            state[NEXT_ROOT] += 1
            state[ROOT_STEPS] = 0
            state[ROOT_FINDS] = 0
        elif state[ROOT_STEPS] >= max_steps or state[ROOT_FINDS] >= max_finds:
            state[EFFORT_CAP_MET] = 1
        elif not barred:
            state[ROOT_STEPS] += 1
            if fresh:
                left = threshold - prices[size]
                for k in range(touched_top):
                    s = touched[k]
                    if exposure[s] != 0 and left >= 0:
                        unit = side_price[2 * s + (exposure[s] < 0)]
                        # The product is tried in floating point, where it cannot overflow.
                        too_dear = 1.0 * unit * abs(exposure[s]) > 2.0 * left
                        if unit == FORBIDDEN or exposure[s] > surplus_caps[s] or too_dear:
                            left = -1
                        else:
                            left -= unit * abs(exposure[s])
                if left >= 0:
                    found[written] = threshold - left
                    found[written + 1] = size
                    for k in range(size):
                        found[written + 2 + k] = members[k]
                    written += size + 2
                    state[ROOT_FINDS] += 1

            # Bound: share the price of each monomer that may join among the sites it covers.
            slack = threshold - prices[size] + discount * (max_size - size)
            stamp += 1
            opened = 0
            for urgent in range(1, -1, -1):
                for k in range(touched_top - 1, -1, -1):
                    s = touched[k]
                    need = exposure[s]
                    if need == 0 or slack < 0:
                        continue
                    which = 2 * s + (need < 0)
                    unit = side_price[which]
                    if need > surplus_caps[s]:
                        unit, need = FORBIDDEN, need - surplus_caps[s]
                    if (unit == FORBIDDEN) != urgent:
                        continue
                    need = abs(need)
                    share = slack + 1 if urgent else unit
                    coverable = False
                    work += side[which + 1] - side[which]
                    for i in range(side[which], side[which + 1]):
                        m = cover[i]
                        if banned[m] or copies[m] == caps[m]:
                            continue
                        coverable = True
                        if stamps[m] != stamp:
                            stamps[m] = stamp
                            residual[m] = max(monomer_price[m], 0)
                        part = residual[m] // min(strength[i], need) if need > 1 else residual[m]
                        if part < share:
                            share = part
                    if 1.0 * share * need > 2.0 * slack:
                        slack = -1
                        continue
                    slack -= share * need
                    if coverable:
                        open_sides[opened] = which
                        open_escapes[opened] = FORBIDDEN if urgent else unit - share
                        opened += 1
                        if share > 0:
                            for i in range(side[which], side[which + 1]):
                                residual[cover[i]] -= share * min(strength[i], need)

            # Branch: the cheapest cover of the site that has the fewest.
            fewest = len(caps) + 2
            for k in range(opened if slack >= 0 else 0):
                which = open_sides[k]
                ways = 0
                best = -1
                for i in range(side[which], side[which + 1]):
                    m = cover[i]
                    if banned[m] or copies[m] == caps[m]:
                        continue
                    if residual[m] > slack:
                        banned[m] = 1
                        trail[trail_top] = m
                        trail_top += 1
                    else:
                        ways += 1
                        if best < 0 or residual[m] < residual[best]:
                            best = m
                can_stay_open = 0 <= open_escapes[k] <= slack
                if ways < fewest and (ways > 0 or not can_stay_open):
                    fewest, pick = ways, best
                    if ways == 0:
                        break
            if pick >= 0 and size == max_size:
                state[SIZE_CAP_MET] = 1
                pick = -1

        if pick >= 0:
            members[size] = pick
            marks[size] = trail_top
            prices[size + 1] = prices[size] + monomer_price[pick]
            size += 1
            copies[pick] += 1
            for i in range(row[pick], row[pick + 1]):
                s = site[i]
                exposure[s] += amount[i]
                if holders[s] == 0:
                    touched[touched_top] = s
                    touched_top += 1
                holders[s] += 1
            fresh = 1
        else:
            # Take the last monomer back, and go on among the polymers with no more of it.
            size -= 1
            m = members[size]
            copies[m] -= 1
            for i in range(row[m], row[m + 1]):
                s = site[i]
                exposure[s] -= amount[i]
                holders[s] -= 1
                if holders[s] == 0:
                    touched_top -= 1
            while trail_top > marks[size]:
                trail_top -= 1
                banned[trail[trail_top]] = 0
            banned[m] = 1
            trail[trail_top] = m
            trail_top += 1
            fresh = 0
    state[SIZE], state[TRAIL], state[TOUCHED] = size, trail_top, touched_top
    state[FRESH], state[STAMP], state[WRITTEN], state[WORK] = fresh, stamp, written, work
    return finished
