import csv
import io

import pytest
from Bio import SeqIO
from Bio.Seq import Seq
from Bio.SeqFeature import SeqFeature, SimpleLocation
from Bio.SeqRecord import SeqRecord

from tbn_bridge.analysis.loading import load, loads
from tbn_bridge.design import Complex, Design, Domain, InputError, Modification, Strand
from tbn_bridge.formats.sheets.writers import write_fasta, write_genbank, write_idt

T, A = "TCTCCA", "GTAGGAGTGGAGGTGA"
LOWER = "TCACCTCCACTCCTACTGGAGA"
PIL = "length t = 6\nlength a = 16\nIn = t a\nBase = a* t*\n"


def design_of(strands, domains=None):
    domains = domains or (Domain("t", 6, T, True), Domain("a", 16, A), Domain("twin", 16, A))
    return Design(domains, strands, tuple(Complex(s.name, (s.name,)) for s in strands))


def record(name, bases, *features):
    located = (
        SeqFeature(SimpleLocation(*at), "misc_feature", qualifiers={"label": [label]})
        for label, *at in features
    )
    return SeqRecord(Seq(bases), name, features=list(located))


def test_genbank_reads_back_to_the_same_domains():
    design = design_of(
        (Strand("a_name_that_is_longer_than_16", ("t", "a")), Strand("Base", ("twin*", "t*")))
    )
    text = write_genbank(design).text
    assert loads(text) == design
    assert str(list(SeqIO.parse(io.StringIO(text), "genbank"))[1].seq) == LOWER


def test_a_truncated_genbank_file_is_refused():
    text = write_genbank(design_of((Strand("In", ("t", "a")),))).text
    with pytest.raises(InputError, match="malformed"):
        loads(text.replace("tctccagtag ", ""))


@pytest.mark.parametrize(
    "features",
    [(), (("a", 0, 16, -1), ("t*", 16, 22, 1)), (("a_comp", 0, 16, 1), ("t_comp", 16, 22, 1))],
)
def test_features_name_domains_however_the_partner_is_labelled(features):
    design = load(
        [record("In", T + A, ("t", 0, 6, 1), ("a", 6, 22, 1)), record("Base", LOWER, *features)]
    )
    assert [strand.domains for strand in design.strands] == [("t", "a"), ("a*", "t*")]


def test_load_takes_records_in_any_container_and_refuses_other_objects():
    records = [record("In", T + A), record("Base", LOWER)]
    expected = loads(f">In\n{T + A}\n>Base\n{LOWER}")
    assert load(records) == load(iter(records)) == load(SeqIO.to_dict(records)) == expected
    assert load(records[0]).strands[0].name == "In"
    assert load(loads(PIL), sequences=records).domain("a").sequence == A
    for other in (3, None, [], [1], b"ACGT", Seq("ACGT")):
        with pytest.raises(InputError, match="cannot read a design from this"):
            load(other)


def test_fasta_lists_what_it_renames():
    written = write_fasta(design_of((Strand("my input", ("t", "a")),)))
    assert written.text == f">my_input\n{T + A}\n"
    assert "Renamed strands: 'my input' to 'my_input'." in written.notes


def test_an_order_keeps_modifications_and_keeps_names_as_text():
    codes = (Modification("/5Phos/", "5'"), Modification("/iBiodT/", 2), Modification("*", 5))
    strands = (
        Strand("=SUM(1,2)", ("t", "a"), modifications=codes),
        Strand("-in", ("a*",), modifications=(Modification("+", 0),)),
    )
    text = write_idt(design_of(strands)).text
    rows = list(csv.reader(io.StringIO(text)))
    assert rows[1][:2] == ["'=SUM(1,2)", f"/5Phos/TC/iBiodT/CC*A{A}"]
    assert not any(cell[0] in "=+-@" for row in rows for cell in row)
    assert [(s.name, s.modifications) for s in loads(text).strands] == [
        (s.name, s.modifications) for s in strands
    ]


@pytest.mark.parametrize("write", [write_fasta, write_genbank, write_idt])
def test_missing_sequences_are_named(write):
    with pytest.raises(InputError, match=r"none for In and Base \(domains without one: t and a\)"):
        write(loads(PIL))


def test_degenerate_bases_cannot_be_ordered():
    with pytest.raises(InputError, match="such as N in In"):
        write_idt(design_of((Strand("In", ("t",)),), (Domain("t", 4, "ACNN"),)))


@pytest.mark.parametrize(
    ("names", "domains", "strands"),
    [
        (
            ("x-DomainSequences.txt", "x-OligoDomains.txt"),
            f"1 t f {T}\n2 a v {A}",
            "1 In t a\n2 Base c.a c.t",
        ),
        (
            ("domains.csv", "strands.csv"),
            f"Domain,Sequence\nt,{T}\na,{A}",
            "Strand,Domains\nIn,t a\nBase,a* t*",
        ),
    ],
)
def test_a_pair_of_tables_is_read_from_either_file(tmp_path, names, domains, strands):
    first, second = (tmp_path / name for name in names)
    first.write_text(domains)
    with pytest.raises(InputError, match="holds no strands"):
        load(first)
    assert load(loads(PIL), sequences=first).domain("a").sequence == A
    second.write_text(strands)
    assert load(first) == load(second)
    assert {s.name: s.domains for s in load(first).strands} == {
        "In": ("t", "a"),
        "Base": ("a*", "t*"),
    }


def test_the_command_line_refuses_an_order_that_contradicts_the_design(tmp_path, cli):
    (tmp_path / "gate.pil").write_text(PIL)
    (tmp_path / "order.csv").write_text(f"Name,Sequence\nin,{T + A}\nbase,A{LOWER[1:]}\n")
    arguments = (
        "convert",
        tmp_path / "gate.pil",
        "--sequences",
        tmp_path / "order.csv",
        "--to",
        "fasta",
    )
    refused = cli(*arguments)
    assert refused.code == 2
    assert "Base, domain a*: position 1 is A, not T" in " ".join(refused.err.split())
    assert cli(*arguments, "--mismatches", 1).out == f">In\n{T + A}\n>Base\nA{LOWER[1:]}\n"
