"""Helpers for the tests of the Visual DSD, NUPACK and CAD formats."""

import json
import random
import re
from collections import Counter

from tbn_bridge.analysis.loading import loads
from tbn_bridge.design import InputError
from tbn_bridge.formats.pil.structures import partners


def strands_of(design, complex_):
    return [" ".join(design.strand(name).domains) for name in complex_.strands]


def spelled(design):
    """Each complex's strands as text."""
    return {c.name: strands_of(design, c) for c in design.complexes}


def amounts(design):
    return {c.name: str(c.amount) for c in design.complexes}


def has_note(result, words):
    return any(words in note for note in result.notes)


def bonds(design, complex_, rename=str):
    """A complex's strands and bonds, in a form that does not depend on the strands' order."""
    rows = [tuple(map(rename, design.strand(name).domains)) for name in complex_.strands]
    sites = [(row, index) for row in rows for index in range(len(row))]
    pairs = partners(complex_.structure or "")
    return Counter(rows), Counter((sites[i], sites[j]) for i, j in pairs.items())


def damaged_text(text, generator):
    pieces = re.findall(r"\w+|\s+|.", text)
    junk = [
        "",
        "",
        "0",
        "9" * 30,
        "1e999",
        "-",
        "*",
        "(",
        ")",
        "[",
        "]",
        "\n",
        "²",
        "é",
        "\0",
        "\\",
    ]
    for _ in range(generator.randint(1, 3)):
        i, j = (generator.randrange(len(pieces)) for _ in range(2))
        pieces[i] = generator.choice([pieces[j], pieces[j] + pieces[i], generator.choice(junk)])
    return "".join(pieces)


def damaged_json(text, generator):
    document = json.loads(text)
    slots, pending = [], [document]
    for node in pending:
        keys = node if isinstance(node, dict) else range(len(node))
        slots += [(node, key) for key in keys]
        pending += [node[key] for key in keys if isinstance(node[key], dict | list)]
    junk = [None, -1, 0, 1, 3, 10**30, 1.5, "", "*", "a*", "\ud800", True, [], {}, [[]], [1, 2]]
    for _ in range(generator.randint(1, 2)):
        (node, key), (other, other_key) = generator.choice(slots), generator.choice(slots)
        copy = json.loads(json.dumps(other[other_key]))
        node[key] = generator.choice([copy, generator.choice(junk)])
    return json.dumps(document)


def count_refusals(text, format_, damage=damaged_text, rounds=300, seed=1):
    """Read damaged copies. Any error but an InputError fails the test that calls this."""
    generator, refused = random.Random(seed), 0
    for _ in range(rounds):
        try:
            loads(damage(text, generator), format=format_)
        except InputError:
            refused += 1
    return refused
