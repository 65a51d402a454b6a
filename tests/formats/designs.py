"""Random designs that use every feature, under names that are awkward to spell."""

from dataclasses import replace

from hypothesis import strategies as st

from tbn_bridge.design import Amount, Complex, Design, Domain, Modification, Strand, claims
from tbn_bridge.design.intent import Expectation, Formula, Intent, Output, TruthTable, Tube

KEYWORDS = """length domain sequence strand strand1 complex structure state equal version include
site tube expect table end input output high low gap barrier between of in is not and or xor with
without mix free bound forms never can above unused FREE MAX NO inf 1 2 5' a b c"""

names = st.one_of(
    st.sampled_from(KEYWORDS.split()),
    st.text("ab1 _-.'\"\\#@,+*^()[]=:>\n\t’∗µé\u2028😀", max_size=4),
)
sequences = st.text("ACGTN", min_size=1, max_size=8)
molar = st.floats(1e-18, 1).map(Amount.molar)
present = st.builds(
    replace,
    st.one_of(molar, st.integers(1, 50).map(Amount.copies), st.just(Amount.excess())),
    constant=st.booleans(),
)
amounts = st.one_of(st.none(), present, st.sampled_from([Amount.copies(0), Amount.molar(0)]))
modifications = st.builds(
    Modification,
    st.one_of(st.just("/5Phos/"), names),
    st.one_of(st.sampled_from(["5'", "3'"]), st.integers(0, 9)),
)


def distinct(elements, least=1, most=4):
    return st.lists(elements, min_size=least, max_size=most, unique=True)


@st.composite
def structures(draw, strands):
    marks, opened = [], []
    for strand in strands:
        for site in strand.domains:
            if opened and site.rstrip("*") == opened[-1][1].rstrip("*") and draw(st.booleans()):
                marks[opened.pop()[0]] = "("
                marks.append(")")
            else:
                opened.append((len(marks), site))
                marks.append(".")
        marks.append("+")
    return "".join(marks[:-1])


@st.composite
def designs(draw):
    domains = []
    for name in draw(distinct(names.filter(lambda name: not name.endswith("*")))):
        sequence = draw(st.none() | sequences)
        length = len(sequence) if sequence else draw(st.none() | st.integers(0, 30))
        domains.append(Domain(name, length, sequence, draw(st.booleans())))
    sites = st.sampled_from([domain.name + star for domain in domains for star in ("", "*")])
    strands = []
    for name in draw(distinct(names)):
        own = tuple(draw(st.lists(sites, min_size=not strands, max_size=4)))
        labels = st.lists(st.tuples(st.integers(0, max(len(own) - 1, 0)), names), max_size=2)
        strands.append(
            Strand(
                name,
                own,
                draw(st.none() | sequences),
                tuple(draw(st.lists(modifications, max_size=2))),
                tuple(draw(labels)) if own else (),
            )
        )
    complexes = []
    for name in draw(distinct(names, least=0)):
        members = draw(st.lists(st.sampled_from(strands), min_size=1, max_size=3))
        structure = draw(st.none() | structures(members))
        complexes.append(Complex(name, tuple(s.name for s in members), draw(amounts), structure))
    if draw(st.integers(0, 3)) == 3:
        complexes = [Complex(s.name, (s.name,), draw(amounts)) for s in strands]
    design = Design(tuple(domains), tuple(strands), tuple(complexes))
    return replace(design, intent=draw(intents(design)))


def named_claims(name):
    when, least = st.sampled_from(["always", "sometimes", "never"]), st.integers(0, 5)
    side = st.sampled_from(["above", "below"])
    return st.one_of(
        st.builds(claims.Forms, name, when),
        st.builds(claims.Free, name, when),
        st.builds(claims.Gap, name, least),
        st.builds(claims.Barrier, name, least),
        st.builds(claims.Concentration, name, side, molar.map(lambda amount: amount.value)),
    )


def formulas(inputs):
    def gates(inner):
        several = st.lists(inner, min_size=2, max_size=3).map(tuple)
        return st.builds(Formula, st.just("not"), st.tuples(inner)) | st.builds(
            Formula, st.sampled_from(["and", "or", "xor"]), several
        )

    return st.recursive(st.sampled_from(inputs), gates, max_leaves=5)


@st.composite
def intents(draw, design):
    strand = st.sampled_from([strand.name for strand in design.strands])
    anything = st.sampled_from([item.name for item in (*design.strands, *design.complexes)])

    def entries(least):
        return tuple(
            (name, draw(st.none() | present)) for name in draw(distinct(anything, least, 3))
        )

    tubes = []
    for name in draw(distinct(names.filter(lambda name: name != "mix"), 0, 2)):
        extends = draw(st.booleans())
        tubes.append(Tube(name, entries(least=0 if extends else 1), extends))
    tube = st.sampled_from([None, *(tube.name for tube in tubes)])
    claim = named_claims(strand) | st.sampled_from(
        [claims.EveryBarrier(2), claims.BarrierBetween(1, 3, 2)]
    )
    expectations = draw(st.lists(st.builds(Expectation, claim, tube), max_size=3))
    tables = []
    for name in draw(distinct(names, 0, 1)):
        inputs = entries(least=1)
        output = Output(draw(strand), draw(formulas([name for name, _ in inputs])))
        level = st.lists(named_claims(st.just("")), min_size=1, max_size=2).map(tuple)
        tables.append(TruthTable(name, draw(tube), inputs, (output,), draw(level), draw(level)))
    bonds = draw(st.sampled_from([None, "strong", "weighted"]))
    celsius = draw(st.none() | st.floats(-20, 120))
    return Intent(tuple(tubes), tuple(expectations), tuple(tables), bonds, celsius)
