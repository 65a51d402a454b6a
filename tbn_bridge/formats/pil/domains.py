"""Resolve the names in a file's strands to leaf domains."""

import difflib
from collections.abc import Iterable, Sequence
from dataclasses import replace

from tbn_bridge.design import Domain, InputError, Place, complement, did_you_mean
from tbn_bridge.formats.parsing import MAX_SITES, site_cost, too_many_sites
from tbn_bridge.formats.pil.draft import Draft, KernelLine, StrandLine
from tbn_bridge.formats.pil.words import LONG, SHORT, Word

Sites = tuple[str, ...]

_MOST_COMPARISONS = 20_000


def flipped(sites: Sequence[str]) -> Sites:
    return tuple(complement(site) for site in reversed(sites))


class Domains:
    """A name means a declared domain, else a composite, else a strand, else a new domain."""

    def __init__(self, draft: Draft) -> None:
        self.leaves: dict[str, Domain] = {}
        self.notes: list[str] = []
        self.strands_as_parts: set[str] = set()
        """Strands that serve as composite domains."""
        self._composites: dict[str, Sites] = {}
        self._strands: dict[str, Sites] = {}
        self._undeclared: dict[str, Word] = {}
        self._room = MAX_SITES
        for domain, place in draft.domains:
            self._declare(domain, place)
        self._declared = list(self.leaves)
        _refuse_lists_as_sequences(draft)
        self._coming = {line.name for line in draft.composites}
        # In a file that declares no domains, `strand a = a b` means the domain a.
        self._strands_are_parts = bool(self._declared)
        for line in draft.composites:
            self._define(line)

    def _declare(self, domain: Domain, place: Place | None) -> None:
        if domain.name.endswith("*"):
            raise InputError("a domain's name cannot end in *", "Rename it.", place)
        known = self.leaves.get(domain.name, domain)
        length = known.length if domain.length is None else domain.length
        sequence = known.sequence or domain.sequence
        if known.length not in (None, length) or domain.sequence not in (None, sequence):
            what = "length" if known.length not in (None, length) else "sequence"
            raise InputError(
                f"domain '{domain.name}' is declared again with another {what}",
                "Remove one of the two, or rename it.",
                place,
            )
        self.leaves[domain.name] = Domain(
            domain.name, length, sequence, known.toehold or domain.toehold
        )

    def _define(self, line: StrandLine) -> None:
        sites = self.expand_all(line.words)
        if line.name in self.leaves or self._composites.setdefault(line.name, sites) != sites:
            raise InputError(
                f"the name '{line.name}' is already a domain's", "Rename one of them.", line.place
            )

    def add_strand(self, name: str, sites: Sites) -> None:
        if self._strands_are_parts:
            self._strands[name] = sites

    def expand_all(self, words: Iterable[Word]) -> Sites:
        return tuple(site for word in words for site in self.expand(word))

    def expand(self, word: Word) -> Sites:
        name = word.name
        if name in self._composites:
            sites = self._composites[name]
        elif name in self._strands and name not in self.leaves:
            sites = self._strands[name]
            self.strands_as_parts.add(name)
        else:
            sites = (self._leaf(word),)
        self.spend(sites, word.place)
        return flipped(sites) if word.starred else sites

    def spend(self, sites: Sites, place: Place | None) -> None:
        self._room -= site_cost(sites)
        if self._room < 0:
            raise too_many_sites().at(place)

    def _leaf(self, word: Word) -> str:
        if word.name not in self.leaves:
            if word.name in self._coming:
                raise InputError(
                    f"composite domain '{word.name}' is used before it is defined",
                    "Define it above this line, and not in terms of itself.",
                    word.place,
                )
            self._declare(Domain(word.name), word.place)
            self._undeclared[word.name] = word
        if word.toehold and not self.leaves[word.name].toehold:
            self.leaves[word.name] = replace(self.leaves[word.name], toehold=True)
        return word.name

    def finish(self) -> None:
        """Judge the domains that were used without a declaration."""
        if self._declared and self._undeclared:
            self._refuse_typos()
            self.notes.append(
                f"These domains are not declared, so have no length: {', '.join(self._undeclared)}."
            )
        elif not self._declared and any(domain.toehold for domain in self.leaves.values()):
            for name, domain in self.leaves.items():
                self.leaves[name] = replace(domain, length=SHORT if domain.toehold else LONG)
            self.notes.append(
                f"The file gives no lengths, so toeholds (^) have {SHORT} bases and other "
                f"domains {LONG}."
            )

    def _refuse_typos(self) -> None:
        """A name is a slip if it is like a declared one, or if the file declares most names."""
        known = [*self._declared, *self._composites]
        folded = [name.casefold() for name in known]
        words = list(self._undeclared.values())
        for word in words[: max(1, _MOST_COMPARISONS // len(known))]:
            if len(words) <= len(self._declared) or difflib.get_close_matches(
                word.name.casefold(), folded, n=1, cutoff=0.75
            ):
                raise InputError(
                    f"domain '{word.name[:100]}' is not declared",
                    f"{did_you_mean(word.name, known)} If it is new, declare it.",
                    word.place,
                )


def _refuse_lists_as_sequences(draft: Draft) -> None:
    """The names a, b, c and d are IUPAC letters too, so `domain x = a b` would read as bases."""
    if not draft.spaced_sequences:
        return
    names = {domain.name for domain, _ in draft.domains}
    names.update(word.name for line in (*draft.composites, *draft.strands) for word in line.words)
    names.update(w.name for c in draft.complexes if isinstance(c, KernelLine) for _, w in c.items)
    for groups, place in draft.spaced_sequences:
        if names.issuperset(groups) or all(len(g) == 1 and g.islower() for g in groups):
            raise InputError(
                "this could be bases or a list of domains",
                "Use 'sup-sequence' for a domain made of others, or write bases without spaces.",
                place,
            )
