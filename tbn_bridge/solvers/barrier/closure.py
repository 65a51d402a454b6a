"""Every reaction that could happen below a height, if no polymer were ever used up.

Starting from the pieces of the start, list their reactions, add the products, and repeat. A
reaction counts if its reactants are within the capacity that `weights` allows. That is sound by
induction along a path: while all polymers so far weigh at least 1, the next reaction is within
the capacity, so it is listed and its products are checked in turn. A lighter product calls for
new weights.

Where the start has a surplus, the height may fall below zero and leave room for wider reactions.
Those are added one width at a time, since the narrow ones usually settle the question.
"""

from collections.abc import Iterator

from tbn_bridge.solvers.arrays import Members
from tbn_bridge.solvers.barrier.polymers import MAX_WIDTH, Chemistry, Reaction
from tbn_bridge.solvers.barrier.reactions import Reactor
from tbn_bridge.solvers.barrier.weights import (
    MOST_REWARDED,
    UNIT,
    fitted_weights,
    guessed_weights,
    surplus_of,
    weight_of,
)

_MAX_MONOMERS_IN_PIECES = 60_000
_MAX_REACTIONS = 150_000
_WORK_PER_PAUSE = 250
_GROWTH_BETWEEN_FITS = 1.05


class Closure:
    def __init__(
        self, chemistry: Chemistry, height: int, stable: bool, sharp: bool, known: list[Reaction]
    ) -> None:
        """`stable` promises that no configuration within reach has fewer merges than the start.

        `sharp` fits the weights again and again as pieces are found, where a guess is not enough.
        The `known` reactions, from a lower height, give a head start.
        """
        self.sharp, self._fitted_to = sharp, 0
        self._chemistry, self.height, self._stable = chemistry, height, stable
        self.weights = guessed_weights(chemistry)
        self.surplus = surplus_of(chemistry.start, self.weights)
        self.reactions: dict[Reaction, None] = {}
        self.made: set[Members] = set()
        """The polymers of which some reaction makes more than it uses."""
        self.width = 0
        """No path below the height has an unlisted reaction before one wider than this."""
        self.complete = False
        """No path below the height has an unlisted reaction."""
        self.final = False
        """Nor has any path of any height."""
        self.growing = True
        self._pieces: dict[Members, None] = {}
        self._size = 0
        self._work = self._grow(known)

    def advance(self, work: int) -> None:
        """Go on for so much work, or until one more width is finished."""
        width = self.width
        while self.growing and work > 0 and self.width == width:
            self._chemistry.budget.check()
            work -= _WORK_PER_PAUSE
            self.growing = next(self._work, False)

    def _grow(self, head_start: list[Reaction]) -> Iterator[bool]:
        for polymer in self._chemistry.start:
            pieces = self._chemistry.pieces(polymer)
            self._pieces.update(dict.fromkeys(pieces))
            if len(pieces) > 1:
                self._record(Reaction((polymer,), pieces))
        if not all(map(self._record, head_start)):
            return
        width = self.height + 1
        while width <= MAX_WIDTH:
            if self._needs_weights(list(self._pieces)):
                self.weights = fitted_weights(self._chemistry, self._pieces, self.height)
                self._fitted_to = len(self._pieces)
            self.surplus = surplus = surplus_of(self._chemistry.start, self.weights)
            reactor = Reactor(self._chemistry, width, (self.height + 1) * UNIT + surplus)
            fresh = list(self._pieces)
            while fresh and not self._needs_weights(fresh):
                known = len(self._pieces)
                reactor.admit({piece: weight_of(piece, self.weights) for piece in fresh})
                for reaction in self._pending(reactor):
                    if reaction is None:
                        yield True
                    elif not self._record(reaction):
                        return
                fresh = list(self._pieces)[known:]
            if not fresh:
                self.width, self.final = width, not reactor.cramped
                widest = self.height + 1 + (0 if self._stable else surplus // UNIT)
                self.complete = self.final or width >= widest
                if self.complete:
                    return
                width += 1
                yield True

    @staticmethod
    def _pending(reactor: Reactor) -> Iterator[Reaction | None]:
        seeds, reactor.pending = reactor.pending, {}
        for seed in seeds:
            yield from reactor.reactions(seed)

    def _needs_weights(self, pieces: list[Members]) -> bool:
        if (
            self.sharp
            and self._fitted_to * _GROWTH_BETWEEN_FITS < len(self._pieces) <= MOST_REWARDED
        ):
            return True
        return any(weight_of(piece, self.weights) < UNIT for piece in pieces)

    def _record(self, reaction: Reaction) -> bool:
        """Returns whether there is room for more."""
        if reaction not in self.reactions:
            self.reactions[reaction] = None
            for product in reaction.products:
                if reaction.products.count(product) > reaction.reactants.count(product):
                    self.made.add(product)
                if product not in self._pieces:
                    self._pieces[product] = None
                    self._size += len(product)
        return (
            self._size <= _MAX_MONOMERS_IN_PIECES
            and len(self.reactions) <= _MAX_REACTIONS
            and max(map(len, reaction.products)) <= self._chemistry.max_size
        )
