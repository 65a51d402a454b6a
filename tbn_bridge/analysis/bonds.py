"""What a bond is worth, in merges."""

from fractions import Fraction
from statistics import median
from typing import Literal, TypeAlias

from tbn_bridge.design import Design, InputError, domain_of, format_molar
from tbn_bridge.design.conditions import Exact, exact
from tbn_bridge.design.wording import some
from tbn_bridge.network import Mix, Network, mix_of, site_counts
from tbn_bridge.sequences.energies import Buffer, domain_energy, join_cost

Bonds: TypeAlias = Literal["strong", "weighted"]

MAX_WEIGHT = 10**4
MAX_DENOMINATOR = 10**6
_STEPS_PER_MERGE = 1000
"""Weights from energies are rounded to thousandths, far finer than the energies are known."""


def bond_weights(
    network: Network, bonds: Bonds | None = None, weight: Exact | None = None
) -> list[Fraction] | None:
    """One weight for each site, or None if no bond may be missing. The design gives the default."""
    if bonds is None:
        bonds = (weight is None and network.design.intent.bonds) or "strong"
    if bonds not in ("strong", "weighted"):
        raise InputError(f"there is no bond model '{bonds}'", "Choose strong or weighted.")
    if weight is not None:
        if bonds == "weighted":
            raise InputError(
                "one weight for all domains and a weight for each exclude each other",
                "Use either -w or --bonds weighted.",
            )
        return [_checked(weight)] * len(network.limiting)
    if bonds == "strong":
        return None
    weights = _weights_from_energies(network.design, network.mix)
    if unknown := [name for name, value in weights.items() if value is None]:
        raise InputError(
            f"weighted bonds need a length or a sequence for {some(unknown)}",
            "Declare them, or give all domains one weight with -w.",
        )
    return [weights.get(domain_of(site)) or Fraction(0) for site in network.limiting]


def weak_domains(design: Design) -> list[str]:
    """The domains that can pair in this mix, but whose bond does not pay for a merge."""
    weights = _weights_from_energies(design, mix_of(design))
    return [name for name, weight in weights.items() if weight is not None and weight < 1]


def weak_domains_note(design: Design) -> tuple[str, ...]:
    if all(domain.length is None for domain in design.domains) or not (
        weak := weak_domains(design)
    ):
        return ()
    return (
        f"Strong bonds count short domains as full bonds ({some(weak)}), though alone they cannot "
        f"hold two strands together at {format_molar(_typical_molar(mix_of(design)))}. "
        "--bonds weighted weighs them.",
    )


def _typical_molar(mix: Mix) -> float:
    return median(ingredient.molar for ingredient in mix.ingredients)


def _weights_from_energies(design: Design, mix: Mix) -> dict[str, Fraction | None]:
    celsius = design.intent.celsius
    buffer = Buffer() if celsius is None else Buffer(celsius)
    join = join_cost(_typical_molar(mix), buffer)
    sites = site_counts(design, list(mix.strand_molar()))
    weights: dict[str, Fraction | None] = {}
    for name, column in zip(sites.domains, (sites.plain - sites.starred).T, strict=True):
        if column.min() < 0 < column.max():
            energy = domain_energy(design.domain(name), buffer)
            weights[name] = None if energy is None else _rounded(-energy, join)
    return weights


def _rounded(gain: float, join: float) -> Fraction:
    merges = min(max(gain, 0) / max(join, 1e-9), MAX_WEIGHT)
    return Fraction(round(merges * _STEPS_PER_MERGE), _STEPS_PER_MERGE)


def _checked(weight: Exact) -> Fraction:
    value = exact(weight)
    if not 0 < value <= MAX_WEIGHT:
        raise InputError(
            f"the bond weight {weight} is out of range",
            f"Give one above 0 and at most {MAX_WEIGHT:,}; leave it out for unbreakable bonds.",
        )
    if value.denominator > MAX_DENOMINATOR:
        raise InputError(
            f"the bond weight {weight} has too many digits for exact ties",
            "Give at most six decimals, or a fraction such as 1/3.",
        )
    return value
