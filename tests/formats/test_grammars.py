import lark
import pytest

from tbn_bridge.formats import grammars
from tests.support import EXAMPLES

TEXTS = {
    "strands": (EXAMPLES / "and_gate.strands").read_text(encoding="utf-8"),
    "tbn": (EXAMPLES / "autocatalytic.tbn").read_text(encoding="utf-8"),
    "dsd": "def Gate(N, x) = N * {t^*}[x]\n( Gate(2, a) | <t^ a> )\n",
}
fresh_parser = grammars.parser.__wrapped__


@pytest.fixture(autouse=True)
def cache(monkeypatch, tmp_path, no_fold_cache):
    monkeypatch.setenv("TBN_BRIDGE_CACHE", str(tmp_path))


@pytest.mark.parametrize("grammar", TEXTS)
def test_cached_tables_parse_alike(grammar, monkeypatch):
    built = fresh_parser(grammar).parse(TEXTS[grammar])
    monkeypatch.setattr(lark.Lark, "open", None)
    loaded = fresh_parser(grammar).parse(TEXTS[grammar])
    assert loaded == built
    assert [vars(t.meta) for t in loaded.iter_subtrees()] == [
        vars(t.meta) for t in built.iter_subtrees()
    ]


@pytest.mark.parametrize("damage", ["", "{}", '{"data": 1, "memo": {"0": []}}'])
def test_a_damaged_cache_is_built_again(damage, tmp_path):
    expected = fresh_parser("tbn").parse(TEXTS["tbn"])
    (saved,) = tmp_path.iterdir()
    saved.write_text(damage)
    assert fresh_parser("tbn").parse(TEXTS["tbn"]) == expected
    assert saved.read_text() != damage


def test_a_cache_that_cannot_be_written_is_no_error(monkeypatch, tmp_path):
    (tmp_path / "file").touch()
    monkeypatch.setenv("TBN_BRIDGE_CACHE", str(tmp_path / "file" / "folder"))
    assert fresh_parser("tbn").parse(TEXTS["tbn"]).children
