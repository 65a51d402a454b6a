import pytest

from tbn_bridge.analysis.loading import load, loads
from tbn_bridge.design import InputError
from tbn_bridge.formats import registry
from tbn_bridge.formats.source import Source
from tests.formats.tool_files import amounts, count_refusals, has_note, spelled, strands_of
from tests.support import CORPUS, needs_corpus

PROGRAM = """\
(* A cascade (* of two stages *) *)
directive simulation {final = 600; plots = [<_ x>; Out()]}
directive parameters [N = 4; k = 0.1, {interval = Real}]
directive sweeps [s = [N = [4; 8]]]
directive event <t^ x> N @ 50.0
dom t = {seq = TCTCCA; bind = k; colour = "red"}
def pair = (y, z)
def Out() = <t^ z>
def Stage(n, x, (y, z)) = new a ( n * {t^*}[x t^]:[a]<y> | constant (n + 1) * <a z>)
( Stage(N, x, pair) // the first
| Stage(2 * N, y, (z, x))
| 0 of Out()
| rxn Out() ->{k}
| [[ <h}[x] | {tether(p) t^(0.5)*}[y]{h> ]]
| [<x!1 h> | <x*!1>] @ 10
)
"""
DSDPY = "<t^ x>\n//\n<x!1 u^!2>\n<u^*!2 x*!1 t^*>\n--\nin 10\ngate 5\n--\nRB 0.0003\n"


def read(text, **options):
    return loads(text, format="dsd", **options)


@pytest.mark.parametrize(
    ("text", "strands", "structure"),
    [
        ("<a b>", ["a b"], ".."),
        ("{a b}", ["b a"], ".."),
        ("[a b*]", ["a b*", "b a*"], "((+))"),
        ("{p q}<r s>[a b]<u v>{w x}", ["r s a b u v", "x w b* a* q p"], "..((..+..)).."),
        ("<r s>{p q}[a b]{w x}<u v>", ["r s a b u v", "x w b* a* q p"], "..((..+..)).."),
        ("{t^*}[x t^]:[y]", ["x t", "y", "y* t* x* t*"], "((+(+)))."),
        ("{t^*}:[x t^]:[y]", ["x t", "y", "y* t* x* t*"], "((+(+)))."),
        ("[a]:{t^*}", ["a", "t* a*"], "(+.)"),
        ("[a]:{t}:[b]", ["a", "b", "b* t a*"], "(+(+).)"),
        ("<p>:[a]:<q>", ["p a q", "a*"], ".(.+)"),
        ("[a]<b>:<c>[d]", ["a b", "c d", "d* a*"], "(.+.(+))"),
        ("[a]<b>{p}::{q}<c>[d]", ["a b c d", "d* q", "p a*"], "(..(+).+.)"),
        ("[a]:[b]::[c]", ["a", "b c", "c*", "b* a*"], "(+((+)+))"),
        ("<a b}[c]", ["c* b a c"], "(..)"),
        ("<h i}[s u]<t v>{b d}", ["d b u* s* i h s u t v"], "..((..)).."),
        ("{b d}<t v>[s u]{h i>", ["t v s u i h u* s* d b"], "..((..)).."),
        ("<h}[a]:[b]", ["b", "b* a* h a"], "(+)(.)"),
        ("<h}[a]::[b]", ["b*", "a* h a b"], "(+(.))"),
        ("[b]::[a]{h>", ["b a h a*", "b*"], "((.)+)"),
        ("<1^ 2>", ["1 2"], ".."),
        ("<t^0.5* u^(k)>", ["t* u"], ".."),
        ("[<b!1 a!2> | <c!3 b*!1> | <a*!2 c*!3>]", ["b a", "a* c*", "c b*"], "((+)(+))"),
        ("[<a!1 c b!2> | <a*!1 d b*!2>]", ["a c b", "a* d b*"], None),
    ],
)
def test_strands_run_five_to_three(text, strands, structure):
    design = read(text)
    (complex_,) = design.complexes
    found = strands_of(design, complex_)
    assert sorted(found) == sorted(strands)
    if found == strands:
        assert complex_.structure == structure
    else:
        # The same circle, written from another strand.
        assert any(found[i:] + found[:i] == strands for i in range(len(found)))
        assert sorted(complex_.structure) == sorted(structure)


def test_a_whole_program():
    design = loads(PROGRAM)
    assert amounts(design) == {
        "Stage_x_gate1": "4",
        "Stage_x_strand1": "5",
        "Stage_y_gate1": "8",
        "Stage_y_strand1": "9",
        "Out": "0",
        "gate1": "1",
        "gate2": "1",
        "t_x": "4",
    }
    assert spelled(design)["Stage_y_gate1"] == ["y t", "a_2 z", "a_2* t* y* t*"]
    assert design.complexes[0].strands == tuple(f"Stage_x_gate1.{n}" for n in (1, 2, 3))
    assert design.complexes[1].amount.constant
    assert (design.domain("t").sequence, design.domain("t").toehold) == ("TCTCCA", True)
    assert design.domain("x").length == 20
    for words in ("default lengths", "Sweeps", "later time", "Reactions", "Tethers", "Degrees"):
        assert has_note(design, words)


@pytest.mark.parametrize(
    ("text", "amount"),
    [
        ("10 <a>", "10"),
        ("def Nothing() = ()  ( Nothing() | <a> )", "1"),
        ("2 + 3 * 4 * <a>", "14"),
        ("(2 + 3) * 2 ** 3 of <a>", "40"),
        ("(7 - 2 - 1) / 2 % 3 * <a>", "2"),
        ("int_of_float 2.7 * <a>", "2"),
        ("def M() = 3 * <a>  2 * M ()", "6"),
        ("def N = 2  def N = N * 5  N (<a> | <a>)", "20"),
        ("def N = 2  def M() = N * <a>  def N = 3  M()", "2"),
        ("def k = 1 / 0  def M(r) = <a>  M(k * q)", "1"),
        ("(0.1 + 0.2) * 10 * <a>", "3"),
        ("0.5 * <a>", "500 pM"),
        ("directive simulator deterministic\n2 <a>", "2 nM"),
        ("directive scale 500.0\n2 <a>", "2 nM"),
        ("directive units {concentration = uM} 2 <a>", "2 uM"),
        ("directive concentration M\n1e-7 * <a>", "100 nM"),
        ("directive concentration M\n1e5 * <a>", "100 uM"),
        ("directive parameters [n, (0.0, 9.0), 3.0, realspace]\nn * <a>", "3"),
        ("directive sweep n = [5.0, 6.0]\nn * <a>", "5"),
        ("directive plot\n <b>;\n sub(<c>;\n <d>)\n4 * <a>", "4"),
        ("<a> = {value = 7; constant = true}", "7"),
        ("( [a]:[b] | [<b*!1 a*!2> | <a!2> | <b!1>] )", "2"),
    ],
)
def test_amounts(text, amount):
    assert list(amounts(read(text)).values()) == [amount]


def test_parameters_and_definitions_can_be_set(cli, tmp_path):
    text = "directive parameters [n = 0]\ndef m = 1 def m = 2 * m (n <a> | m <b> | q <c>)"
    design = read(text, parameters={"n": 3, "m": 4, "q": 5})
    assert amounts(design) == {"a": "3", "b": "8", "c": "5"}
    (tmp_path / "p.txt").write_text(PROGRAM)
    outcome = cli("convert", tmp_path / "p.txt", "--to", "json", "--param", "N=10")
    assert outcome.json["complexes"][0]["amount"] == 10
    with pytest.raises(InputError, match="no parameter 'pairs'"):
        read(PROGRAM, parameters={"pairs": 1})


def test_new_is_fresh_at_each_call_and_other_names_are_shared():
    design = read("def M() = new a <a b>  ( M() | M() | <a a_1> )")
    assert sorted(row[0] for row in spelled(design).values()) == ["a a_1", "a_1_2 b", "a_2 b"]


def test_whole_numbers_can_be_passed_as_domains():
    assert spelled(read("new 3 def M(n, d) = n * <d^ 4>  M(2, 3)")) == {"M": ["3 4"]}


def test_names_come_from_the_modules():
    design = read(
        "def Signal(n, t, x) = n * <t^ x>  def In() = Signal(1, t, a)  def Top() = <a u^>\n"
        "def Gate() = {t^*}[a u^]  ( In() | Signal(2, t, b) | Signal(3, t, c) | Gate() )"
    )
    assert list(amounts(design)) == ["In", "Signal_b", "Signal_c", "Gate"]
    assert design.complexes[-1].strands == ("Top", "Gate.2")


def test_strands_that_the_file_names_apart_stay_two():
    design = read("def A() = <a>  def B() = <a>  ( A() | 2 B() | <a> )")
    assert [(c.strands, str(c.amount)) for c in design.complexes] == [(("A",), "2"), (("B",), "2")]


def test_domains_with_one_sequence_are_noted():
    design = read("dom a = {seq = TCTCCA} dom b = {seq = TGGAGA} <a b>")
    assert has_note(design, "a = b*")


@pytest.mark.parametrize(
    ("text", "words", "line", "column"),
    [
        ("( <a>\n  <b> )", "expected", 2, 3),
        ("def Gate() = <a>\n2 * Gaet()", "Did you mean 'Gate'", 2, 5),
        ("def M(x) = <x>\nM(a, b)", "takes 1 argument, but is given 2", 2, 1),
        ("def M((x, y)) = <x>\nM(a)", "tuple of 2", 2, 1),
        ("def p = (a, b)\n<p>", "is a tuple", 2, 2),
        ("def M(x) = <x>\nM(1.5)", "given a number", 1, 13),
        ("N * <a>", "'N' has no numeric value", 1, 1),
        ("def N = 1 / 0\nN * <a>", "divides by zero", 1, 9),
        ("(1 - 2) * <a>", "negative", 1, 11),
        ("(* open (* *)\n<a>", "never closed", 1, 1),
        ("directive plot (<a>\n<b>", "never closed", 1, 1),
        ("directive concentration kg\n<a>", "not a unit", 1, 1),
        ("dom a = {seq = HELLO}\n<a>", "not a sequence", 1, 16),
        ("<_ a>", "only in a plot", 1, 2),
        ("<a}[b]{c>", "circular", 1, 1),
        ("[a]{h>:[b]", "no end to join", 1, 7),
        ("[<a!1> | <a!1>]", "not complementary", 1, 12),
        ("[<a!1>]", "has 1 end", 1, 4),
        ("def M() = (<a> | M())\nM()", "calls itself", 1, 18),
        ("def A() = B()\ndef B() = A()\nA()", "calls itself", 2, 11),
        ("10 ** 999 * <a>", "not a finite number", 1, 1),
        ("1e13 * <a>", "limit", 1, 8),
        ("init A 5 |\nA ->{1} B", "no strands", 1, 1),
        ("def M() = <a>", "no process", None, None),
    ],
)
def test_faults_are_named_and_placed(text, words, line, column):
    with pytest.raises(InputError, match=words) as caught:
        read(text)
    assert (caught.value.place.line, caught.value.place.column) == (line, column)


@pytest.mark.parametrize(
    "text",
    [
        "(" * 3000 + "<a>" + ")" * 3000,
        "(" * 3000 + "1" + ")" * 3000 + " * <a>",
        "def M0() = <a>" + "".join(f" def M{i + 1}() = M{i}()" for i in range(500)) + " M500()",
        f"def M0() = <{'a ' * 500}>"
        + "".join(f" def M{i + 1}() = (M{i}() | M{i}())" for i in range(30))
        + " M30()",
        "<" + "a " * 300_000 + ">",
        "<" + "a" * 300 + ">",
    ],
    ids=["groups", "arithmetic", "calls", "doubling", "words", "name"],
)
def test_runaway_programs_are_refused(text):
    with pytest.raises(InputError, match="limit"):
        read(text)


def test_dsdpy():
    design = loads(DSDPY)
    assert spelled(design) == {"in": ["t x"], "gate": ["x u", "u* x* t*"]}
    assert amounts(design) == {"in": "10", "gate": "5"}
    assert design.complexes[1].structure == "((+))."


def test_dsdpy_without_counts_is_not_taken_for_comments():
    assert spelled(loads("<a>\n//\n<b!1>\n<b*!1>\n")) == {"a": ["a"], "gate1": ["b", "b*"]}


@pytest.mark.parametrize(("text", "format_"), [(PROGRAM, "dsd"), (DSDPY, "dsdpy")])
def test_damaged_text_raises_only_input_errors(text, format_):
    assert 0 < count_refusals(text, format_) < 300


@needs_corpus
@pytest.mark.parametrize(("folder", "format_"), [("visualdsd", "dsd"), ("dsdpy", "dsdpy")])
def test_the_corpus_is_read(folder, format_):
    for path in sorted((CORPUS / folder).iterdir()):
        assert registry.sniff(Source.from_path(path)).name == format_, path
        if path.name == "dpga__unspecific_binding.txt":
            with pytest.raises(InputError, match="holds no strands"):
                load(path)
        else:
            assert load(path).strands, path


@needs_corpus
@pytest.mark.parametrize(
    "path",
    [
        "visualdsd/ms__Catalytic.txt",
        "visualdsd/ms-logic__catalytic.txt",
        "dsdpy/dsdpy__input_catalysis.txt",
    ],
)
def test_zhang_2007_is_the_network_of_the_pil(path):
    def shapes(design, names):
        # Both files number the domains as the paper does, under different prefixes.
        return sorted(
            (
                [row.translate(str.maketrans("", "", "dts")) for row in strands_of(design, c)],
                c.structure,
            )
            for c in design.complexes
            if names is None or c.name in names
        )

    pil = load(CORPUS / "pil/kinda__Zhang2007.pil")
    assert shapes(load(CORPUS / path), None) == shapes(pil, ("Fuel", "Catalyst", "Substrate"))
