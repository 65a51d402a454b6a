"""Check a DNA strand-displacement design before it is synthesised.

The names here are the public API. Each is imported on first use, so importing the package is quick.
"""

from importlib import import_module
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from tbn_bridge.analysis.barriers import BarrierResult, barrier
    from tbn_bridge.analysis.basis import BasisResult, basis
    from tbn_bridge.analysis.checking.check import assert_passes, check
    from tbn_bridge.analysis.checking.results import CheckResult, Finding
    from tbn_bridge.analysis.comparison import Comparison, compare
    from tbn_bridge.analysis.converting import convert
    from tbn_bridge.analysis.equilibrium import Equilibrium, equilibrium
    from tbn_bridge.analysis.loading import load, loads
    from tbn_bridge.analysis.named import Configuration, Polymer
    from tbn_bridge.analysis.stability import StableResult, configurations, stable
    from tbn_bridge.analysis.sweeping import Sweep, sweep
    from tbn_bridge.design import (
        Amount,
        Complex,
        Design,
        Domain,
        InputError,
        Modification,
        Place,
        Strand,
    )
    from tbn_bridge.design.conditions import Conditions
    from tbn_bridge.formats.base import Format, Match, ReadOptions, Written
    from tbn_bridge.formats.source import Source

_HOMES = MappingProxyType(
    {
        "analysis.barriers": ("BarrierResult", "barrier"),
        "analysis.basis": ("BasisResult", "basis"),
        "analysis.checking.check": ("assert_passes", "check"),
        "analysis.checking.results": ("CheckResult", "Finding"),
        "analysis.comparison": ("Comparison", "compare"),
        "analysis.converting": ("convert",),
        "analysis.equilibrium": ("Equilibrium", "equilibrium"),
        "analysis.loading": ("load", "loads"),
        "analysis.named": ("Configuration", "Polymer"),
        "analysis.stability": ("StableResult", "configurations", "stable"),
        "analysis.sweeping": ("Sweep", "sweep"),
        "design": (
            "Amount",
            "Complex",
            "Design",
            "Domain",
            "InputError",
            "Modification",
            "Place",
            "Strand",
        ),
        "design.conditions": ("Conditions",),
        "formats.base": ("Format", "Match", "ReadOptions", "Written"),
        "formats.source": ("Source",),
    }
)

__all__ = [
    "Amount",
    "BarrierResult",
    "BasisResult",
    "CheckResult",
    "Comparison",
    "Complex",
    "Conditions",
    "Configuration",
    "Design",
    "Domain",
    "Equilibrium",
    "Finding",
    "Format",
    "InputError",
    "Match",
    "Modification",
    "Place",
    "Polymer",
    "ReadOptions",
    "Source",
    "StableResult",
    "Strand",
    "Sweep",
    "Written",
    "assert_passes",
    "barrier",
    "basis",
    "check",
    "compare",
    "configurations",
    "convert",
    "equilibrium",
    "load",
    "loads",
    "stable",
    "sweep",
]


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module '{__name__}' has no attribute '{name}'")


def __dir__() -> list[str]:
    return list(__all__)
