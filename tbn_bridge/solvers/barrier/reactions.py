"""The reactions that are enough for a path of least height.

Follow any path with a shadow: a configuration of unsplittable pieces, each within one polymer of
the path. It never has more merges than the path, and has every monomer free that the path has.
When the path merges, the shadow waits. When the path splits P into A and B, the shadow must part
its pieces that straddle the two, and may merge any pieces of P for that at no greater height.

Put one monomer of a straddling piece on the left, and the rest of it on the right. While the two
sides clash at a site, and since A and B do not, one of these is true to A and B and eases it:

- a monomer of the opposite sign moves from the right to the left;
- a further piece straddles, and gives such a monomer to the left;
- a further piece joins the left whole, or joins the right, and has the sign that is wanted there.

Once nothing clashes, merge the pieces, split left from right, and split both as far as they go,
in any way. The left lies within A, and the right has gained no monomer of A but from straddling
pieces. So fewer of A's monomers are in straddling pieces, and repeating this ends with none.

The search below tries each of those choices, and bans it in the branches after, so that it meets
every such reaction. It only ever looks at pieces that share a site with the reaction so far.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from tbn_bridge.solvers.arrays import Members
from tbn_bridge.solvers.barrier.polymers import Chemistry, Reaction, joined, without

_NODES_PER_PAUSE = 50


class _Entry(NamedTuple):
    """One way for a piece to enter a reaction."""

    piece: Members
    weight: int
    left: Members
    left_vector: int
    right_vector: int
    loose: tuple[tuple[int, int], ...]
    """Monomers on the right that may yet move, each with the bit of the entry that moves it."""
    covers: int
    """The entries that are banned along with this one."""
    scarce: tuple[tuple[int, int], ...]
    """Its monomers that could run out, and how many of each it holds."""


class _Node(NamedTuple):
    pieces: tuple[Members, ...]
    left: Members
    left_vector: int
    right_vector: int
    movable: Members
    allowed: int
    room: int


class Reactor:
    """Lists the reactions of at most `width` known pieces that weigh at most `capacity` in all.

    Sets of entries are bit masks. A clash is the position of its site's top bit, less one if the
    left is the negative side.
    """

    def __init__(self, chemistry: Chemistry, width: int, capacity: int) -> None:
        self._chemistry, self._width, self._capacity = chemistry, width, capacity
        self._entries: list[_Entry] = []
        self._easing: dict[int, int] = defaultdict(int)
        self._holding: dict[int, int] = defaultdict(int)
        self._by_weight: dict[int, int] = defaultdict(int)
        self._fitting: dict[int, int] = {}
        self._straddling = 0
        self._consulted: dict[int, int] = {}
        self.pending: dict[int, None] = {}
        """The straddling entries whose reactions are not all listed."""
        self.cramped = False
        """Whether the width or the capacity has ruled anything out."""

    def admit(self, pieces: dict[Members, int]) -> None:
        """Add unsplittable pieces, with their weights."""
        eased = 0
        for piece, weight in pieces.items():
            self._chemistry.budget.check()
            eased |= self._admit(piece, weight)
        self._fitting.clear()
        self.pending.update((seed, None) for seed, seen in self._consulted.items() if seen & eased)

    def _admit(self, piece: Members, weight: int) -> int:
        chemistry, first = self._chemistry, len(self._entries)
        total, kinds = chemistry.vector(piece), Counter(piece)
        scarce = tuple(
            (m, n)
            for m, n in kinds.items()
            if chemistry.copies[m] < self._width * chemistry.max_size
        )
        cuts = {m: 1 << first + i for i, m in enumerate(kinds)} if len(piece) > 1 else {}
        eased = 0

        def enter(left: Members, clashes: int, covers: int = 0) -> None:
            nonlocal eased
            bit, right = 1 << len(self._entries), without(piece, left)
            # Some monomer stays on the right, and if all are alike it is known which.
            loose = tuple((m, cuts[m]) for m in right[len(set(right)) == 1 :])
            vector = chemistry.vector(left)
            self._entries.append(
                _Entry(piece, weight, left, vector, total - vector, loose, bit | covers, scarce)
            )
            eased |= clashes
            while clashes:
                clash = clashes.bit_length()
                clashes ^= 1 << clash - 1
                self._easing[clash] |= bit

        for monomer in cuts:
            plus, minus = chemistry.monomer_signs[monomer]
            self.pending[len(self._entries)] = None
            enter((monomer,), minus | plus >> 1)
        plus, minus = chemistry.signs(total)
        enter(piece, minus | plus >> 1)
        enter((), plus | minus >> 1, sum(cuts.values()))
        self._straddling |= sum(cuts.values())
        own = (1 << len(self._entries)) - (1 << first)
        self._by_weight[weight] |= own
        for monomer in kinds:
            self._holding[monomer] |= own
        return eased

    def reactions(self, seed: int) -> Iterator[Reaction | None]:
        """Those in which `seed` is the first straddling entry; None now and then, as a pause."""
        chemistry = self._chemistry
        tops, below_tops, signs = chemistry.tops, chemistry.below_tops, chemistry.monomer_signs
        allowed = (1 << len(self._entries)) - 1 & ~(self._straddling & (1 << seed) - 1)
        empty, entry = _Node((), (), 0, 0, (), allowed, self._capacity), self._entries[seed]
        self.cramped |= entry.weight > self._capacity
        root = self._entered(empty, entry, (), allowed) if entry.weight <= self._capacity else None
        stack, consulted, nodes = [root] if root else [], 0, 0
        while stack:
            if nodes % _NODES_PER_PAUSE == 0:
                yield None
            nodes += 1
            node = stack.pop()
            left, right = node.left_vector, node.right_vector
            clashes = (left + below_tops) & ~(right + tops) & tops
            clashes |= ((right + below_tops) & ~(left + tops) & tops) >> 1
            if not clashes:
                nodes += 5
                yield self._reaction(node)
                continue
            eased = 0
            for monomer in node.movable:
                eased |= signs[monomer][1] | signs[monomer][0] >> 1
            fitting = self._fits(node.room) if len(node.pieces) < self._width else 0
            clash = self._tightest(clashes, eased, node.allowed & fitting)
            bit, entries = 1 << clash - 1, self._easing[clash] & node.allowed
            consulted |= bit
            self.cramped = self.cramped or bool(entries & ~fitting)
            if entries & fitting or eased & bit:
                stack.extend(self._branches(node, bit, entries & fitting))
        self._consulted[seed] = consulted

    def _fits(self, room: int) -> int:
        if room not in self._fitting:
            self._fitting[room] = sum(bits for w, bits in self._by_weight.items() if w <= room)
        return self._fitting[room]

    def _tightest(self, clashes: int, eased: int, entries: int) -> int:
        """The clash with the fewest remedies."""
        if not entries:
            return (clashes & ~eased or clashes).bit_length()
        best, fewest = 0, len(self._entries) + 2
        while clashes and fewest:
            clash = clashes.bit_length()
            bit = 1 << clash - 1
            clashes ^= bit
            remedies = (self._easing[clash] & entries).bit_count() + bool(eased & bit)
            if remedies < fewest:
                best, fewest = clash, remedies
        return best

    def _branches(self, node: _Node, clash: int, entries: int) -> Iterator[_Node]:
        chemistry = self._chemistry
        pieces, left, left_vector, right_vector, movable, allowed, room = node
        for monomer in dict.fromkeys(movable):
            plus, minus = chemistry.monomer_signs[monomer]
            if (minus | plus >> 1) & clash:
                vector, rest = chemistry.vectors[monomer], without(movable, (monomer,))
                sides = left_vector + vector, right_vector - vector
                yield _Node(pieces, (*left, monomer), *sides, rest, allowed, room)
                movable = tuple(other for other in movable if other != monomer)
        while entries:
            entry = self._entries[(entries & -entries).bit_length() - 1]
            if child := self._entered(node, entry, movable, allowed):
                yield child
            allowed &= ~entry.covers
            entries &= allowed

    def _entered(self, node: _Node, entry: _Entry, movable: Members, allowed: int) -> _Node | None:
        movable += tuple([monomer for monomer, cut in entry.loose if allowed & cut])
        for monomer, count in entry.scarce:
            spare = self._chemistry.copies[monomer] - count
            for piece in node.pieces:
                spare -= piece.count(monomer)
            if spare < 0:
                return None
            if spare == 0:
                allowed &= ~self._holding[monomer]
        return _Node(
            (*node.pieces, entry.piece),
            node.left + entry.left,
            node.left_vector + entry.left_vector,
            node.right_vector + entry.right_vector,
            movable,
            allowed,
            node.room - entry.weight,
        )

    def _reaction(self, node: _Node) -> Reaction | None:
        right = without(joined(node.pieces), node.left)
        if not right:
            return None
        split = self._chemistry.pieces
        products = tuple(sorted(split(tuple(sorted(node.left))) + split(right)))
        reactants = tuple(sorted(node.pieces))
        return Reaction(reactants, products) if products != reactants else None
