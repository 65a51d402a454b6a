"""Where the tests find their files."""

import json
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
EXAMPLES = ROOT / "examples"
CORPUS = ROOT.parent / "shared" / "corpus"

needs_corpus = pytest.mark.skipif(
    not CORPUS.is_dir(), reason="the public corpus is not at ../shared/corpus"
)


def corpus_json(path):
    """Expected values to parametrise over; none where the corpus is absent."""
    return json.loads((CORPUS / path).read_text(encoding="utf-8")) if CORPUS.is_dir() else {}
