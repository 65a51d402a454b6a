"""Small designs for the tests of the equilibrium and the comparison."""

from tbn_bridge.analysis.named import Namer
from tbn_bridge.design import Amount, Complex, Design, Domain, Strand, domain_of
from tests.support import CORPUS

RECORDED = CORPUS / "nupack"


def design_of(strands, domains=None, molar=1e-7):
    """Strands as `{"A": "a b*"}`, each alone in the mix; domains as lengths or sequences."""
    names = dict.fromkeys(domain_of(site) for sites in strands.values() for site in sites.split())

    def domain(name):
        given = (domains or {}).get(name)
        return Domain(name, len(given), given) if isinstance(given, str) else Domain(name, given)

    def amount(name):
        return Amount.molar(molar[name] if isinstance(molar, dict) else molar)

    return Design(
        tuple(map(domain, names)),
        tuple(Strand(name, tuple(sites.split())) for name, sites in strands.items()),
        tuple(Complex(name, (name,), amount(name)) for name in strands),
    )


def polymer_of(design, names):
    return Namer(design, ()).of_strands(names.split() if isinstance(names, str) else names)


def each_strand_at(design, molar):
    """The design with every strand put in on its own."""
    alone = (Complex(s.name, (s.name,), Amount.molar(molar)) for s in design.strands)
    return Design(design.domains, design.strands, tuple(alone))


HCR = design_of(
    {"I": "b* a*", "H1": "a b c b*", "H2": "b* a* b c*"},
    {"a": "TTAACC", "b": "CACGCCGAATCCTAGACT", "c": "CAAAGT"},
    {"I": 1e-7, "H1": 1e-6, "H2": 1e-6},
)
"""The hybridisation chain reaction of Dirks and Pierce, PNAS 2004."""

WALKER = design_of(
    {"a": "torso left", "b": "right torso*"},
    {
        "torso": "GGCTGGTTTCTGCTCTCTAG",
        "left": "TTCGCGAGGTGCAATCTCCTATC",
        "right": "GTCTGGGATGCTGGATACTGAAC",
    },
    5e-6,
)
"""The walker of Shin and Pierce, JACS 2004."""
