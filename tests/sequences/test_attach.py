import random
from dataclasses import replace

import pytest

from tbn_bridge.design import Complex, Design, Domain, InputError, Strand, reverse_complement
from tbn_bridge.sequences.attach import attach_sequences
from tests.sequences.designs import Oligo, random_circuit, spell

DOMAINS = {"t": "TCTCCA", "a": "GTAGGAGTGGAGGTGA", "u": "GGGAAT", "b": "CCAGATCAGCAGCCAT"}
STRANDS = {"In": ["t", "a"], "Out": ["a", "u", "b"], "Base": ["u*", "a*", "t*"]}
OLIGOS = spell(DOMAINS, STRANDS)


def design_of(domains=DOMAINS, strands=STRANDS, given="lengths"):
    return Design(
        tuple(
            Domain(name, len(bases) if given else None, bases if given == "sequences" else None)
            for name, bases in domains.items()
        ),
        tuple(Strand(name, tuple(sites)) for name, sites in strands.items()),
        tuple(Complex(name, (name,)) for name in strands),
    )


def edited(oligo, start, end, bases):
    return replace(oligo, sequence=oligo.sequence[:start] + bases + oligo.sequence[end:])


def anonymous(oligos):
    return [replace(oligo, name=f"well {i}") for i, oligo in enumerate(reversed(oligos))]


@pytest.mark.parametrize("given", ["", "lengths", "sequences"])
def test_domain_sequences_and_lengths_are_derived(given):
    design = attach_sequences(design_of(given=given), OLIGOS)
    assert design == design_of(given="sequences")


@pytest.mark.parametrize("given", ["lengths", "sequences"])
def test_strands_are_matched_by_content(given):
    design = attach_sequences(design_of(given=given), anonymous(OLIGOS))
    assert design == design_of(given="sequences")
    assert design.notes[0].startswith("Matched by content")


@pytest.mark.parametrize("given", ["", "lengths", "sequences"])
def test_a_typing_error_is_refused_with_its_place(given):
    with pytest.raises(InputError, match="Out, domain a: position 4 is C, not G"):
        attach_sequences(
            design_of(given=given), [OLIGOS[0], edited(OLIGOS[1], 3, 4, "C"), OLIGOS[2]]
        )


def test_every_contradiction_is_listed():
    oligos = [
        edited(OLIGOS[0], 0, 1, "A"),
        edited(OLIGOS[1], 17, 18, "CC"),
        replace(OLIGOS[2], sequence=OLIGOS[2].sequence[::-1]),
    ]
    with pytest.raises(InputError) as error:
        attach_sequences(design_of(given="sequences"), oligos, mismatches=0)
    assert "In, domain t: position 1 is A, not T (ACTCCA for TCTCCA, as declared)" in str(
        error.value
    )
    assert "Out has 39 nt, but its domains have 38: in u, position 18 has CC where G" in str(
        error.value
    )
    assert "Base is written 3' to 5'" in str(error.value)


def test_a_tolerated_mismatch_is_a_note_and_stays_in_the_strand():
    typo = edited(OLIGOS[1], 3, 4, "C")
    design = attach_sequences(design_of(), [OLIGOS[0], typo, OLIGOS[2]], mismatches=1)
    assert design.notes[0].startswith("Tolerated: Out, domain a")
    assert (design.strand("Out").sequence, design.domain("a").sequence) == (
        typo.sequence,
        DOMAINS["a"],
    )
    with pytest.raises(InputError):
        attach_sequences(design_of(), [OLIGOS[0], edited(typo, 5, 6, "T"), OLIGOS[2]], mismatches=1)


@pytest.mark.parametrize("bases", ["A", "", "CT"])
def test_a_derived_length_does_not_hide_an_error(bases):
    strands = {"top": ["b", "a"], "low": ["a*", "u"]}
    top, low = spell(DOMAINS, strands)
    with pytest.raises(InputError, match="domain a"):
        attach_sequences(design_of(strands=strands, given=""), [edited(top, 23, 24, bases), low])


def test_missing_strands_and_inseparable_domains_are_notes():
    strands = {"top": ["t", "a"], "low": ["a*", "t*"], "other": ["b"]}
    oligos = [*spell(DOMAINS, strands)[:2], Oligo("primer", "ACGTTGCAACGTAGCTAGGA")]
    design = attach_sequences(design_of(strands=strands, given=""), oligos)
    assert [note.split(": ")[1] for note in design.notes] == ["t and a.", "other.", "primer."]
    assert design.strand("low").sequence == reverse_complement(DOMAINS["t"] + DOMAINS["a"])


def test_sequences_may_be_named_after_domains_and_must_fit_a_pattern():
    design = replace(
        design_of(),
        domains=tuple(
            Domain(n, len(b), "H" * len(b) if n == "t" else None) for n, b in DOMAINS.items()
        ),
    )
    oligos = [Oligo(name, bases) for name, bases in DOMAINS.items()]
    assert attach_sequences(design, oligos) == design_of(given="sequences")
    with pytest.raises(InputError, match="position 1 is G, not H"):
        attach_sequences(design, [Oligo("t", "GCTCCA")])


def test_a_sheet_of_another_design_is_refused():
    with pytest.raises(InputError, match="no sequence matches"):
        attach_sequences(design_of(), [Oligo("primer", "ACGTTGCA")])


@pytest.mark.parametrize("mode", ["lengths", "no lengths", "no names"])
def test_random_orders_pass_and_any_error_in_a_long_domain_is_caught(mode):
    for seed in range(25):
        rng = random.Random(seed)
        domains, strands = random_circuit(rng)
        design = design_of(domains, strands, "" if mode == "no lengths" else "lengths")
        oligos = spell(domains, strands)
        rename = anonymous if mode == "no names" else list
        attached = attach_sequences(design, rename(oligos))
        assert sorted(map(attached.sequence_of, attached.strands)) == sorted(
            o.sequence for o in oligos
        )
        base, at = rng.randrange(2, len(oligos), 3), rng.randrange(8, 18)
        wrong = reverse_complement(oligos[base].sequence[at])
        oligos[base] = edited(oligos[base], at, at + 1, rng.choice([wrong, "", wrong * 2]))
        with pytest.raises(InputError, match="contradict"):
            attach_sequences(design, rename(oligos))
