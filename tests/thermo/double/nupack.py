"""A strict stand-in for NUPACK 4: its documented calls, answered from recorded results.

It computes nothing. Whatever the documentation does not allow, and whatever was not recorded,
raises an error. `replay` loads the recordings, and is the only name that NUPACK lacks.
"""

import json
import re
from decimal import Decimal
from itertools import product
from types import SimpleNamespace

__version__ = "4.0-double"

_recordings = []
_structures = {}
_COMPLEMENT = str.maketrans("ACGTRYSWKMBDHVN", "TGCAYRSWMKVHDBN")


def replay(analysis, mfe_file):
    """A NUPACK 4 analysis, and the structures that NUPACK 3 found for the same strands."""
    _recordings.append(json.loads(analysis.read_text()))
    text = mfe_file.read_text()
    sequences = dict(re.findall(r"^% +(\d+) ([ACGT]+)$", text, re.MULTILINE))
    rows = [r.split() for r in mfe_file.with_suffix(".ocx-key").read_text().splitlines()]
    orders = {tuple(row[:2]): row[2:] for row in rows if row and row[0] != "%"}
    for *ids, structure in re.findall(r"composition(\d+)-ordering(\d+)\n.*\n.*\n(.*)", text):
        _structures[tuple(sequences[n] for n in orders[tuple(ids)])] = structure


def _least(items):
    return min(tuple(items[n:] + items[:n]) for n in range(len(items)))


def _require(condition, message):
    if not condition:
        raise ValueError(message)


class Model:
    def __init__(self, *, material="rna", ensemble="stacking", celsius=37, sodium=1.0, magnesium=0):
        _require(0.05 <= sodium <= 1.1 and 0 <= magnesium <= 0.2, "salt out of range")
        self._conditions = {
            "material": material.lower(),
            "ensemble": ensemble,
            "celsius": celsius,
            "sodium": sodium,
            "magnesium": magnesium,
        }

    def _recording(self):
        found = [r for r in _recordings if r["conditions"] == self._conditions]
        _require(found, f"nothing was recorded for {self._conditions}")
        return found[0]


class _Bases:
    def __init__(self, bases, name):
        self._bases, self.name = bases, name

    def __str__(self):
        return self._bases

    def __eq__(self, other):
        return type(other) is type(self) and (self._bases, self.name) == (other._bases, other.name)

    def __hash__(self):
        return hash((self._bases, self.name))


class Strand(_Bases):
    def __init__(self, sequence, *, name):
        _require(re.fullmatch("[ACGTU]+", sequence), "a Strand takes no degenerate bases")
        super().__init__(sequence, name)


class Domain(_Bases):
    def __init__(self, sequence, *, name):
        super().__init__(re.sub(r"(\D)(\d+)", lambda m: m[1] * int(m[2]), sequence), name)

    def __invert__(self):
        name = self.name[:-1] if self.name.endswith("*") else self.name + "*"
        return Domain(self._bases.translate(_COMPLEMENT)[::-1], name=name)


class TargetStrand(_Bases):
    def __init__(self, domains, *, name):
        self.domains = tuple(domains)
        super().__init__("".join(map(str, domains)), name)


class _Ordered:
    def __init__(self, strands, name, kind):
        self.strands = tuple(strands)
        _require(strands and all(type(s) is kind for s in strands), f"expected {kind.__name__}s")
        self.name = name or f"({'+'.join(strand.name for strand in strands)})"
        self._key = _least([(strand.name, str(strand)) for strand in strands])

    def __eq__(self, other):
        return type(other) is type(self) and self._key == other._key

    def __hash__(self):
        return hash(self._key)


class Complex(_Ordered):
    def __init__(self, strands, name=None):
        super().__init__(strands, name, Strand)


class TargetComplex(_Ordered):
    def __init__(self, strands, structure=None, *, name=None):
        super().__init__(strands, name, TargetStrand)


class SetSpec:
    def __init__(self, max_size=1, include=(), exclude=()):
        self._size, self._include, self._exclude = max_size, list(include), list(exclude)

    def _complexes(self, strands, kind):
        def made(items):
            return {item if isinstance(item, kind) else kind(item) for item in items}

        _require(len({s.name for s in strands}) == len(strands), "names must be unique")
        included = made(self._include)
        _require(
            all(set(c.strands) <= set(strands) for c in included), "a strand is not in the set"
        )
        small = (o for n in range(1, self._size + 1) for o in product(strands, repeat=n))
        return (made(small) | included) - made(self._exclude)


class ComplexSet:
    def __init__(self, *, strands, complexes=None):
        self.strands = tuple(strands)
        self.complexes = (complexes or SetSpec())._complexes(self.strands, Complex)


class Tube(ComplexSet):
    def __init__(self, *, strands, complexes=None, name):
        super().__init__(strands=strands, complexes=complexes)
        self.name, self.concentrations = name, tuple(strands.values())


class TargetTube:
    def __init__(self, *, on_targets, off_targets=None, name):
        self.name, self.on_targets = name, dict(on_targets)
        strands = list(dict.fromkeys(s for target in on_targets for s in target.strands))
        spec = off_targets or SetSpec()
        self.off_targets = spec._complexes(strands, TargetComplex) - set(on_targets)


class AnalysisResult:
    def __init__(self, complexes, tubes):
        self.complexes, self.tubes = complexes, tubes

    def __getitem__(self, key):
        return (self.complexes | self.tubes)[key]

    def save_text(self, path):
        lines = ["Complex results:", f"{'Complex':>22}       Pfunc dG (kcal/mol)"]
        for n, (complex_, result) in enumerate(self.complexes.items()):
            lines.append(
                f"{n:<3}{complex_.name:>19}{result.pfunc:>12.4e}{result.free_energy:14.3f}"
            )
        for tube, result in self.tubes.items():
            lines += ["Concentration results:", f"{'Complex':>19} {tube.name} (M)  "]
            ranked = sorted(result.complex_concentrations.items(), key=lambda entry: -entry[1])
            lines += [f"{complex_.name:>19} {molar:.3e}  " for complex_, molar in ranked]
        with open(path, "w") as file:
            file.write("\n".join(lines))


def _recorded(recording, table, complex_):
    wanted = _least([str(strand) for strand in complex_.strands])
    for name, value in table.items():
        if _least([recording["strands"][s] for s in name[1:-1].split("+")]) == wanted:
            return value
    raise ValueError(f"{complex_.name} was not recorded")


def complex_analysis(complexes, model, *, compute, options=None):
    _require(isinstance(complexes, ComplexSet) and compute == ["pfunc"], "not recorded")
    recording, results = model._recording(), {}
    for complex_ in complexes.complexes:
        row = _recorded(recording, recording["complexes"], complex_)
        results[complex_] = SimpleNamespace(pfunc=Decimal(row["pfunc"]), free_energy=row["dG"])
    return AnalysisResult(results, {})


def tube_analysis(tubes, model):
    _require(isinstance(tubes, list) and len(tubes) == 1, "tubes is a list")
    (tube,), recording = tubes, model._recording()
    (recorded,) = recording["tubes"].values()
    totals = {recording["strands"][s]: c for s, c in recorded["strand_concentrations_M"].items()}
    _require(
        totals == dict(zip(map(str, tube.strands), tube.concentrations, strict=True)), "totals"
    )
    table = recorded["complex_concentrations_M"]
    molar = {complex_: _recorded(recording, table, complex_) for complex_ in tube.complexes}
    complexes = complex_analysis(tube, model, compute=["pfunc"]).complexes
    return AnalysisResult(complexes, {tube: SimpleNamespace(complex_concentrations=molar)})


def mfe(*, strands, model):
    model._recording()
    _require(tuple(strands) in _structures, "that structure was not recorded")
    return [SimpleNamespace(structure=_structures[tuple(strands)])]


class DesignResult:
    def __init__(self, tubes):
        targets = {c for tube in tubes for c in tube.on_targets}
        parts = {d for c in targets for strand in c.strands for d in strand.domains}
        self.domains = {d: d for part in parts for d in (part, ~part)}
        self.analysis_result = AnalysisResult(
            dict.fromkeys(map(self.to_analysis, targets)),
            dict.fromkeys(map(self.to_analysis, tubes)),
        )

    def to_analysis(self, target):
        if isinstance(target, Domain):
            return self.domains[target]
        if isinstance(target, TargetStrand):
            return Strand(str(target), name=target.name)
        if isinstance(target, TargetComplex):
            return Complex([self.to_analysis(s) for s in target.strands], target.name)
        totals = {}
        for complex_, molar in target.on_targets.items():
            for strand in map(self.to_analysis, complex_.strands):
                totals[strand] = totals.get(strand, 0) + molar
        return Tube(strands=totals, name=target.name)


def tube_design(*, tubes, model):
    """It designs nothing, so the domains must have their sequences already."""
    return SimpleNamespace(run=lambda trials: [DesignResult(tubes) for _ in range(trials)])
