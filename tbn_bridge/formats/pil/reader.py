"""Read PIL, in any of its dialects."""

from dataclasses import replace

from tbn_bridge.design import Design
from tbn_bridge.formats.base import ReadOptions
from tbn_bridge.formats.pil.assembly import assemble
from tbn_bridge.formats.pil.draft import Draft
from tbn_bridge.formats.pil.sniffing import is_nameless
from tbn_bridge.formats.pil.syntax import statements
from tbn_bridge.formats.source import Source


def read(source: Source, options: ReadOptions) -> Design:
    draft = Draft()
    if is_nameless(source):
        source = _with_names(source)
        draft.notes.append("The complexes have no names, so each is called after its line.")
    for statement in statements("pil", source):
        draft.add(source, statement)
    return assemble(draft, source.place())


def _with_names(source: Source) -> Source:
    lines = (
        f"line{number} = {line}" if line.partition("#")[0].strip() else line
        for number, line in enumerate(source.lines, 1)
    )
    return replace(source, data="\n".join(lines).encode())
