"""The pieces of JSON that several reports share."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, TypeAlias

if TYPE_CHECKING:
    from tbn_bridge.analysis.named import Configuration, Polymer
    from tbn_bridge.network import Mix

Json: TypeAlias = dict[str, Any]

FORMAT_VERSION = 1


def document(**keys: Any) -> Json:
    return {"format_version": FORMAT_VERSION, **keys}


def count_json(count: int | None) -> int | str:
    return "excess" if count is None else count


def polymer_json(polymer: Polymer, **keys: Any) -> Json:
    return {"strands": polymer.strands, **({"name": polymer.name} if polymer.name else {}), **keys}


def configuration_json(configuration: Configuration, singles: bool = False) -> list[Json]:
    entries = configuration.polymers if singles else configuration.bound
    return [polymer_json(polymer, count=count_json(count)) for polymer, count in entries]


def mix_json(mix: Mix) -> Json:
    return {
        "complexes": [
            {
                "name": ingredient.name,
                "copies": count_json(ingredient.copies),
                "molar": ingredient.molar,
                "assumed": ingredient.amount is None,
            }
            for ingredient in mix.ingredients
        ],
        "absent": list(mix.absent),
        "molar_per_copy": mix.molar_per_copy,
    }
