import pytest

from tbn_bridge.analysis.loading import load
from tbn_bridge.design import InputError
from tbn_bridge.formats import parsing
from tbn_bridge.formats.source import MAX_FILE_BYTES, Source

TEXT = "# Gaté, 5 µM\nGate = a( + ) t* @ 5 µM\n"


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_line_ends(encoding, ending):
    source = Source("f", TEXT.replace("\n", ending).encode(encoding))
    assert source.is_text and source.text == TEXT


def test_a_code_page_that_is_not_western():
    text = "# Ворота вытесняют выходную цепочку из комплекса\nX = a\n"
    assert Source("f", text.encode("cp1251")).text == text


def test_typography_is_made_plain_but_kept_verbatim():
    text = "a∗\xa0b’\u200b “x” 1e−7"
    source = Source.from_text(text)
    assert (source.text, source.verbatim) == ('a* b\' "x" 1e-7', text)


def test_a_guessed_code_page_is_noted_only_if_names_depend_on_it():
    assert load(Source("f", TEXT.encode("cp1252"))).notes == ()
    assert "cp1252" in load(Source("f", "Gaté = a( + )".encode("cp1252"))).notes[0]


def test_files_that_cannot_be_read(tmp_path):
    for path in (tmp_path, tmp_path / "missing"):
        with pytest.raises(InputError, match="cannot read"):
            load(path)
    with pytest.raises(InputError, match="not text"):
        load(Source("f.pil", bytes(range(256))))


def test_a_stray_control_character_is_pointed_at():
    with pytest.raises(InputError, match=r"f.tbn:2:3: .*U\+001B"):
        load(Source("f.tbn", b"a b\r\na*\x1b[0m"))


def test_size_limits():
    with pytest.raises(InputError, match="32 MB"):
        Source("f", bytes(MAX_FILE_BYTES + 1))
    with pytest.raises(InputError, match="words and signs"):
        load(Source.from_text("X = " + "a " * parsing.MAX_TOKENS), format="pil")


def test_a_control_character_in_a_table_is_named_with_its_place():
    table = Source("order.csv", b"Name,Sequence\nto\x1bp,ACGTACGTACGT\n")
    with pytest.raises(InputError, match="U\\+001B") as caught:
        load(table)
    assert (caught.value.place.line, caught.value.place.column) == (2, 3)
