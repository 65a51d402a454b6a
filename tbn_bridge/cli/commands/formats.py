"""`tbn-bridge formats`."""

from typing import Annotated

import typer

from tbn_bridge.cli.common import print_json
from tbn_bridge.report.json_parts import document
from tbn_bridge.report.terminal import new_console, show_table


def command(json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False) -> None:
    """List the formats that can be read and written."""
    from tbn_bridge.formats.registry import all_formats

    if json:
        entries = [
            {
                "name": format_.name,
                "description": format_.description,
                "suffixes": format_.suffixes,
                "read": format_.read is not None,
                "write": format_.write is not None,
            }
            for format_ in all_formats()
        ]
        print_json(document(formats=entries))
        return
    rows = (
        (
            f.name,
            "yes" if f.read else "",
            "yes" if f.write else "",
            " ".join(f.suffixes),
            f.description,
        )
        for f in all_formats()
    )
    show_table(new_console(), ("Format", "Read", "Write", "Suffixes", "What it is"), rows, indent=0)
