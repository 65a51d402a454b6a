"""A program that folds with ViennaRNA: its settings and then complexes in, as lines of JSON.

It is run by its path and imports nothing of ours, so that it starts quickly.
"""

import json
import signal
import sys
from typing import Any

_OVERFLOW = 1e4
"""ViennaRNA returns 100000, with no error, when the partition function overflows."""


def _free_energy(compound: Any) -> float:
    energy = compound.pf()[1]
    if _OVERFLOW < energy < float("inf") or energy != energy or energy == -float("inf"):
        compound.exp_params_rescale(compound.mfe()[1])
        energy = compound.pf()[1]
    return float(energy) if abs(energy) < _OVERFLOW else float("inf")


def main() -> None:
    # The parent decides what Ctrl-C means, and then ends this process.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    job = json.loads(input())
    sys.path += job["path"]
    import RNA

    RNA.params_load_DNA_Mathews2004()
    # Only now do the defaults describe DNA.
    model = RNA.md()
    model.temperature, model.compute_bpp = job["celsius"], 0
    if job["salt"] is not None:
        model.salt = job["salt"]
    for line in sys.stdin:
        sequences, structure = json.loads(line)
        compound = RNA.fold_compound("&".join(sequences), model)
        answer = compound.mfe()[0].replace("&", "") if structure else _free_energy(compound)
        print(json.dumps([answer]), flush=True)


if __name__ == "__main__":
    main()
