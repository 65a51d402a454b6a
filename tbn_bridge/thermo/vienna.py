"""ViennaRNA with its DNA parameters (Mathews 2004), put on NUPACK's conventions.

Folding happens in child programs. ViennaRNA keeps its parameters for a whole process, so loading
DNA's here would change the answers of a caller's own code; and a long fold cannot be interrupted.
Unlike a multiprocessing pool, a plain child needs no `__main__` guard and may start in a worker.
"""

import json
import math
import multiprocessing
import os
import subprocess
import sys
import tempfile
import threading
from collections.abc import Generator, Sequence
from contextlib import ExitStack, suppress
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

from tbn_bridge.design import InputError
from tbn_bridge.sequences.energies import Buffer
from tbn_bridge.solvers.budget import Budget
from tbn_bridge.solvers.orders import symmetry
from tbn_bridge.thermo.engine import Sequences

_WORK_PER_CHILD = 400_000
"""In squared bases: about a third of a second, which repays starting a child."""
_POLL_SECONDS = 0.1


class Vienna:
    name = "ViennaRNA"

    def __init__(self, conditions: Buffer) -> None:
        self._conditions = conditions
        self.version = _version()
        self.notes: tuple[str, ...] = ()
        if conditions.magnesium:
            self.notes = (
                "ViennaRNA has no magnesium, so it was given the equivalent "
                f"{conditions.equivalent_sodium:.2f} M of sodium.",
            )

    def free_energies(
        self, complexes: Sequence[Sequences], budget: Budget
    ) -> Generator[tuple[int, float], None, None]:
        kt, water = self._conditions.kt, self._conditions.water_molar
        for index, energy in self._fold(complexes, False, budget):
            strands = complexes[index]
            if len(strands) > 1:
                # ViennaRNA is on a 1 M reference, and takes the symmetry of the joined bases.
                energy -= (len(strands) - 1) * kt * math.log(water)
                energy += kt * math.log(symmetry(strands) / symmetry("".join(strands)))
            yield index, energy

    def structures(
        self, complexes: Sequence[Sequences], budget: Budget
    ) -> Generator[tuple[int, str], None, None]:
        return self._fold(complexes, True, budget)

    def _fold(
        self, complexes: Sequence[Sequences], structures: bool, budget: Budget
    ) -> Generator[tuple[int, Any], None, None]:
        if not complexes:
            return
        budget.check()
        salt = self._conditions.equivalent_sodium
        job = {
            "celsius": self._conditions.celsius,
            # The tables were measured in what ViennaRNA calls 1.021 M, and everyone else 1 M.
            "salt": None if salt == 1 else salt,
            "structures": structures,
            "path": list(map(str, sys.path)),
        }
        numbered, children = list(enumerate(complexes)), _children_for(complexes)
        lines: SimpleQueue[str | InputError] = SimpleQueue()
        with ExitStack() as stack:
            for child in range(children):
                _start({**job, "complexes": numbered[child::children]}, lines, stack)
            for _ in complexes:
                line = None
                while line is None:
                    budget.check()
                    with suppress(Empty):
                        line = lines.get(timeout=_POLL_SECONDS)
                if isinstance(line, InputError):
                    raise line
                index, answer = json.loads(line)
                yield index, answer


def _version() -> str:
    try:
        return version("ViennaRNA")
    except PackageNotFoundError:  # As when conda installed it.
        try:
            import RNA
        except ImportError as error:
            raise InputError("ViennaRNA is not installed", "Run: pip install ViennaRNA") from error
        return str(RNA.__version__)


def _children_for(complexes: Sequence[Sequences]) -> int:
    if multiprocessing.parent_process() is not None:
        return 1  # Whoever started this worker is already using the other cores.
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    work = sum(sum(map(len, strands)) ** 2 for strands in complexes)
    return max(1, min(cores, len(complexes), work // _WORK_PER_CHILD))


def _start(job: dict[str, Any], lines: SimpleQueue[str | InputError], stack: ExitStack) -> None:
    """Start a child whose answers, or failure, arrive in `lines`. Closing the stack ends it."""
    given, complaints = (stack.enter_context(tempfile.TemporaryFile()) for _ in range(2))  # noqa: SIM115
    given.write(json.dumps(job).encode())
    given.seek(0)
    program = [sys.executable, "-P", str(Path(__file__).with_name("vienna_worker.py"))]
    child = stack.enter_context(
        subprocess.Popen(program, stdin=given, stdout=subprocess.PIPE, stderr=complaints, text=True)
    )

    def relay() -> None:
        owed = len(job["complexes"])
        for line in child.stdout or ():
            if line.startswith("[") and line.endswith("]\n"):
                lines.put(line)
                owed -= 1
        if owed:
            code = child.wait()
            complaints.seek(0)
            said = complaints.read().decode(errors="replace").strip().splitlines()
            cause = said[-1] if said else f"exit code {code}"
            lines.put(InputError(f"ViennaRNA stopped: {cause}", "Check that it imports as RNA."))

    reader = threading.Thread(target=relay, daemon=True)
    reader.start()
    stack.callback(reader.join)
    stack.callback(child.kill)
