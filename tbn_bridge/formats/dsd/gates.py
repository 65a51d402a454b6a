"""Draw a complex in the classic gate notation, where that is possible.

A gate is a row of duplexes. At the right end of each, at most one of its two strands goes on to
the next duplex: the upper one (`::`) or the lower one (`:`). Branches and bulges have no such form.
"""

from collections.abc import Mapping, Sequence


def gate_notation(strands: Sequence[Sequence[str]], partners: Mapping[int, int]) -> str | None:
    """The gate for strands of spelled sites, or None if the complex is not a row of duplexes."""
    if not partners:
        return f"<{' '.join(strands[0])}>" if len(strands) == 1 else None
    row = _Row(strands, partners)
    corners = [i for i in sorted(partners) if row.is_end(i)]
    return row.draw(corners[0]) if corners else None


class _Row:
    def __init__(self, strands: Sequence[Sequence[str]], partners: Mapping[int, int]) -> None:
        self.sites = [site for strand in strands for site in strand]
        self.strand = [number for number, strand in enumerate(strands) for _ in strand]
        self.partner = partners

    def unpaired(self, start: int, step: int) -> tuple[list[str], int | None]:
        """The unpaired sites beside a site, going outward, and the paired one that ends them."""
        sites: list[str] = []
        i = start + step
        while 0 <= i < len(self.sites) and self.strand[i] == self.strand[start]:
            if i in self.partner:
                return sites, i
            sites.append(self.sites[i])
            i += step
        return sites, None

    def is_end(self, upper: int) -> bool:
        lower = self.partner[upper]
        beyond = self.unpaired(upper, -1)[1], self.unpaired(lower, 1)[1]
        return beyond in ((None, None), (lower, upper))

    def draw(self, upper: int) -> str | None:
        top, loop = self.unpaired(upper, -1)
        if loop is None:
            bottom = self.unpaired(self.partner[upper], 1)[0]
            text = _part("{}", bottom[::-1]) + _part("<>", top[::-1])
        elif not (text := _part("<}", top)):
            return None
        drawn = len(top) + (len(bottom) if loop is None else 0)
        while True:
            duplex = [self.sites[upper]]
            while self._stacked(upper):
                upper += 1
                duplex.append(self.sites[upper])
            lower = self.partner[upper]
            (top, next_upper), (bottom, next_lower) = (
                self.unpaired(upper, 1),
                self.unpaired(lower, -1),
            )
            text += _part("[]", duplex)
            drawn += 2 * len(duplex) + len(top)
            if next_upper == lower:
                complete = top and drawn == len(self.sites)
                return text + _part("{>", top[::-1]) if complete else None
            text += _part("<>", top) + _part("{}", bottom)
            drawn += len(bottom)
            if next_upper is None and next_lower is not None:
                upper = self.partner[next_lower]
                lead, beyond = self.unpaired(upper, -1)
                text += ":" + _part("<>", lead[::-1])
            elif next_lower is None and next_upper is not None:
                upper = next_upper
                lead, beyond = self.unpaired(self.partner[upper], 1)
                text += "::" + _part("{}", lead[::-1])
            else:
                return text if next_upper is None and drawn == len(self.sites) else None
            if beyond is not None:
                return None
            drawn += len(lead)

    def _stacked(self, upper: int) -> bool:
        lower = self.partner[upper]
        return (
            upper + 1 != lower
            and self.partner.get(upper + 1) == lower - 1
            and self.strand[upper + 1] == self.strand[upper]
            and self.strand[lower - 1] == self.strand[lower]
        )


def _part(brackets: str, sites: Sequence[str]) -> str:
    return f"{brackets[0]}{' '.join(sites)}{brackets[1]}" if sites else ""
