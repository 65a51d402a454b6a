"""The `tbn-bridge` command."""

import gc
import io
import os
import pkgutil
import sys
import traceback
from importlib import import_module
from typing import Annotated

import typer

from tbn_bridge.cli import commands
from tbn_bridge.cli.common import Exit
from tbn_bridge.design import InputError
from tbn_bridge.report.terminal import new_console, plain

_OBJECTS_BETWEEN_COLLECTIONS = 100_000
"""Imports make many objects and little garbage, so Python's default collects too often."""


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"tbn-bridge {version('tbn-bridge')}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Check a DNA strand-displacement design before it is synthesised. Start with: check FILE."""


def build_app() -> typer.Typer:
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_options)
    names = [module.name for module in pkgutil.iter_modules(commands.__path__)]
    for name in sorted(names, key=lambda name: name != "check"):
        app.command(name)(import_module(f"{commands.__name__}.{name}").command)
    return app


def run(arguments: list[str]) -> int:
    """Run one command line, and return its exit code."""
    try:
        build_app()(arguments, prog_name="tbn-bridge")
    except InputError as error:
        new_console(stderr=True).print(plain(str(error)), soft_wrap=True)
        return Exit.BAD_INPUT
    except MemoryError:
        print("Out of memory. Choose a part of the design with --only.", file=sys.stderr)
        return Exit.UNDECIDED
    except SystemExit as exit_:
        return int(exit_.code or 0)
    return Exit.DONE


def main() -> None:
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        code = run(sys.argv[1:])
    except KeyboardInterrupt:
        code = Exit.INTERRUPTED
    except Exception:
        # Python's own exit code would read as "an expectation fails".
        traceback.print_exc()
        print("This is a bug in tbn-bridge, not a fault in the design.", file=sys.stderr)
        code = Exit.BUG
    if code == Exit.INTERRUPTED:
        print("Interrupted.", file=sys.stderr, flush=True)
        sys.stdout.flush()
        # A native solver may still be winding down in its thread; do not wait for it.
        os._exit(code)
    gc.freeze()  # Spares the collections at shutdown.
    sys.exit(code)
