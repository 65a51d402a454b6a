"""A polymer without geometry: a bar for each monomer, with its sites as chips."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby

from tbn_bridge.analysis.named import Polymer
from tbn_bridge.design import Design, complement, domain_of
from tbn_bridge.report.svg.canvas import (
    FAINT,
    MUTED,
    PAPER,
    Box,
    clipped,
    column,
    flow,
    label,
    polyline,
    row,
    tag,
    text_at,
    text_width,
    together,
)
from tbn_bridge.report.svg.strands import site_label
from tbn_bridge.report.terminal import counted

_CHIP_HEIGHT, _PITCH, _GAP = 16, 28, 3
_SIZE = 10.5
_BAR = "#eef0f3"
_MOST_MONOMERS, _MOST_SITES, _MOST_COLUMNS = 12, 80, 20
_MOST_KINDS, _MOST_CHIPS, _MOST_ALONE = 8, 12, 40
_FREE, _UNKNOWN, _BOUND = 0, 0.2, 1
"""How far a chip is filled."""
_LIST_WIDTH = 340

_Bond = tuple[str, int, int]
"""A site, the monomer that has it, and the monomer that has its complement."""


def spelled_out(design: Design, name: str) -> bool:
    """Whether a monomer is only called by its sites, which its chips show already."""
    return sorted(name.split()) == sorted(design.strand(name).domains)


def draw_monomers(design: Design, polymer: Polymer, colours: Mapping[str, str]) -> Box | None:
    """One way to make all the bonds, each as an upright line. None if that would be too large."""
    if polymer.size > _MOST_MONOMERS:
        return None
    names = list(Counter(polymer.strands).elements())
    if sum(len(design.strand(name).domains) for name in names) > _MOST_SITES:
        return None
    # The monomer with the most sites goes in the middle, which keeps the lines short.
    names.sort(key=lambda name: len(design.strand(name).domains), reverse=True)
    names = names[1::2][::-1] + names[::2]
    spare = [Counter(design.strand(name).domains) for name in names]
    columns = _columns(_bonds(design, spare))
    if len(columns) > _MOST_COLUMNS:
        return None
    chips: defaultdict[int, list[tuple[float, Box]]] = defaultdict(list)
    crossed = [0.0] * len(names)
    lines, x = [], float(_GAP)
    for bonds in columns:
        width = max(_chip_width(domain_of(site) + "*") for site, _, _ in bonds)
        for site, own, other in bonds:
            ends = (complex(x + width / 2, _PITCH * (level + 0.5)) for level in (own, other))
            lines.append(polyline(ends, colours[domain_of(site)], 2))
            chips[own].append((x, _chip(site, colours, _BOUND, width)))
            chips[other].append((x, _chip(complement(site), colours, _BOUND, width)))
            crossed[own : other + 1] = [x + width] * (other + 1 - own)
        x += width + _GAP
    bars, right = [], 0.0
    for level, sites in enumerate(spare):
        x = max((left + chip.width for left, chip in chips[level]), default=0)
        if unbound := _chips(sites.items(), colours, _FREE):
            if len(unbound) > _MOST_CHIPS:
                return None
            # Past every line that crosses this bar, so that none seems to end at a free site.
            x = crossed[level]
            chips[level].append((x + _GAP, row(unbound, _GAP)))
            x += _GAP + chips[level][-1][1].width
        left, y = min((left for left, _ in chips[level]), default=_GAP) - _GAP, _PITCH * level + 3
        style = {"fill": _BAR, "stroke": FAINT}
        bars.append(tag("rect", x=left, y=y, width=x + _GAP - left, height=22, rx=7, **style))
        if len(names) > 1 and not spelled_out(design, names[level]):
            name = label(clipped(names[level], 22), _SIZE, MUTED)
            bars.append(name.at(x + 3 * _GAP, y + 4))
            x += name.width + 2 * _GAP
        right = max(right, x + _GAP)
    placed = (chip.at(x, _PITCH * level + 6) for level in chips for x, chip in chips[level])
    return Box(together([*bars, *lines, *placed]), right, _PITCH * len(names))


def draw_parts(design: Design, polymer: Polymer, colours: Mapping[str, str]) -> Box:
    """Each kind of strand once, the longest first, with its copies: for a polymer of any size."""
    kinds = sorted(polymer.composition, key=lambda kind: -len(design.strand(kind[0]).domains))
    most, lines = _MOST_CHIPS if polymer.size > 1 else _MOST_ALONE, []
    for name, copies in kinds[:_MOST_KINDS]:
        sites = design.strand(name).domains
        runs = [(site, len(list(run))) for site, run in groupby(sites)]
        chips = _chips(runs[:most], colours, _UNKNOWN if polymer.size > 1 else _FREE)
        if more := sum(count for _, count in runs[most:]):
            chips.append(label(f"and {more:,} more", _SIZE, MUTED))
        bar = flow(chips, _LIST_WIDTH, _GAP).framed(_GAP, fill=_BAR, stroke=FAINT)
        words = f"{copies:,} × " * (copies > 1) + clipped(name, 22) * (
            not spelled_out(design, name)
        )
        lines.append(row([bar, label(words, _SIZE, MUTED)], 2 * _GAP) if polymer.size > 1 else bar)
    if more := len(kinds[_MOST_KINDS:]):
        lines.append(label(f"and {counted(more, 'more kind')} of strand", _SIZE, MUTED))
    return column(lines, 4)


def _bonds(design: Design, spare: Sequence[Counter[str]]) -> list[_Bond]:
    """Use up complementary sites: first to join all that can be joined, near monomers first."""
    bonds: list[_Bond] = []
    count = len(spare)
    pairs = [(a, a + apart) for apart in range(1, count) for a in range(count - apart)]
    group = list(range(count))
    for joining in (True, False):
        for a, b in pairs:
            for site in filter(design.binds, spare[a]):
                while spare[a][site] and spare[b][complement(site)]:
                    if joining and group[a] == group[b]:
                        break
                    spare[a][site] -= 1
                    spare[b][complement(site)] -= 1
                    bonds.append((site, a, b))
                    group = [group[a] if own == group[b] else own for own in group]
    return sorted(bonds, key=lambda bond: (bond[1] + bond[2], bond[0]))


def _columns(bonds: Sequence[_Bond]) -> list[list[_Bond]]:
    """Bonds share a column if they span different monomers."""
    columns: list[list[_Bond]] = []
    for bond in bonds:
        _, top, bottom = bond
        free = (c for c in columns if all(low < top or bottom < high for _, high, low in c))
        if chosen := next(free, None):
            chosen.append(bond)
        else:
            columns.append([bond])
    return columns


def _chips(sites: Iterable[tuple[str, int]], colours: Mapping[str, str], fill: float) -> list[Box]:
    chips = []
    for site, copies in sites:
        chip = _chip(site, colours, fill, _chip_width(site))
        many = copies > 3
        chips += [row([chip, label(f"×{copies:,}", _SIZE, MUTED)], 1)] if many else [chip] * copies
    return chips


def _chip_width(site: str) -> float:
    return max(_CHIP_HEIGHT, text_width(site_label(site), _SIZE) + 7)


def _chip(site: str, colours: Mapping[str, str], fill: float, width: float) -> Box:
    colour = colours[domain_of(site)]
    outline = {"width": width, "height": _CHIP_HEIGHT, "rx": 4}
    shape = tag("rect", fill=colour, fill_opacity=fill, stroke=colour, **outline)
    ink = PAPER if fill == _BOUND else colour
    words = text_at(site_label(site), complex(width, _CHIP_HEIGHT) / 2, _SIZE, ink, "middle")
    return Box(shape + words, width, _CHIP_HEIGHT)
