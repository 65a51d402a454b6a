"""The species that a program yields, and what its designer would call them."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from itertools import islice

from tbn_bridge.design import Place
from tbn_bridge.formats.dsd.molecules import Molecule
from tbn_bridge.formats.dsd.values import Bundle, Number, Symbol, Value

MAX_NAME_PARTS = 12


@dataclass(frozen=True, eq=False)
class Call:
    """One call of a module."""

    module: str
    arguments: tuple[Value, ...]
    position: int
    """Of the module's definition."""


@dataclass(frozen=True)
class Species:
    strands: Molecule
    place: Place
    calls: tuple[Call, ...] = ()
    """The calls that led to it, outermost first."""
    amount: float = 1
    constant: bool = False
    later: bool = False
    """It is added during the simulation."""


class Origin(IntEnum):
    """Where a name comes from. Of several names for one species, the first kind wins."""

    OWN_MODULE = 0
    OWN_CALL = 1
    UNUSED_MODULE = 2
    PART_OF_CALL = 3
    NONE = 4


def species_names(
    found: Sequence[Species], domain_names: Mapping[Symbol, str]
) -> list[tuple[Origin, str]]:
    """Name each after the outermost call that yields it alone, else by its number in a call."""
    yields = Counter(call for species in found for call in species.calls)
    owners = [
        next((call for call in species.calls if yields[call] == 1), None)
        or next(reversed(species.calls), None)
        for species in found
    ]
    labels = _call_labels([call for call in dict.fromkeys(owners) if call], domain_names)
    numbers: Counter[tuple[Call, str]] = Counter()
    names = []
    for species, call in zip(found, owners, strict=True):
        if call is None:
            names.append((Origin.NONE, ""))
        elif yields[call] == 1:
            names.append((Origin.OWN_CALL if call.arguments else Origin.OWN_MODULE, labels[call]))
        else:
            kind = "strand" if len(species.strands) == 1 else "gate"
            numbers[call, kind] += 1
            names.append((Origin.PART_OF_CALL, f"{labels[call]}_{kind}{numbers[call, kind]}"))
    return names


def _call_labels(calls: list[Call], domain_names: Mapping[Symbol, str]) -> dict[Call, str]:
    """A module's name, and as many of its arguments as tell its calls apart."""
    by_module = defaultdict(list)
    for call in calls:
        by_module[call.position].append(call)
    labels = {}
    for siblings in by_module.values():
        rows = [
            ["_".join(_words(argument, domain_names)) for argument in call.arguments]
            for call in siblings
        ]
        keys: list[tuple[str, ...]] = [() for _ in rows]
        for column in zip(*rows, strict=True):
            longer = [(*key, word) for key, word in zip(keys, column, strict=True)]
            if len(set(longer)) > len(set(keys)) and len(keys[0]) < MAX_NAME_PARTS:
                keys = longer
        for call, key in zip(siblings, keys, strict=True):
            labels[call] = "_".join(word for word in (call.module, *key) if word)
    return labels


def _words(value: Value, domain_names: Mapping[Symbol, str]) -> Iterator[str]:
    """The domains and named tuples in an argument. Amounts and rates name nothing."""
    pending = [value]
    for item in islice(pending, MAX_NAME_PARTS):
        if isinstance(item, Bundle) and item.name:
            yield item.name
        elif isinstance(item, Bundle):
            pending += item.items[:MAX_NAME_PARTS]
        elif isinstance(item, Symbol) and item in domain_names:
            yield domain_names[item]
        elif isinstance(item, Number) and Symbol(item.digits or "") in domain_names:
            yield item.digits or ""
