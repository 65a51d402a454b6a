"""Spreadsheet files as grids of text, refused early where they would expand without measure."""

import io
import json
import re
import subprocess
import sys
import zipfile
from dataclasses import dataclass
from pathlib import Path

from tbn_bridge.design import InputError
from tbn_bridge.formats.source import Source

MAX_UNPACKED_BYTES = 64 * 2**20
MAX_CELLS = 2_000_000
MAX_CHARACTERS = 16_000_000
MAX_MEMORY_BYTES = 640 * 2**20
MAX_SECONDS = 15

_ZIP, _COMPOUND_FILE = b"PK\x03\x04", bytes.fromhex("d0cf11e0a1b11ae1")
_FILLED_CELL = re.compile(rb'<(?:\w{1,9}:)?c\s[^<>]{0,99}?\br="([A-Z]{1,3})(\d{1,9})"[^<>/]{0,99}>')
_SAVE_AGAIN = "Copy the names and sequences to a new workbook, or save them as CSV."


@dataclass(frozen=True)
class Worksheet:
    name: str
    visible: bool
    rows: list[list[str]]


def is_workbook(source: Source) -> bool:
    if source.data.startswith(_ZIP):
        return b"xl/" in source.data or b"opendocument.spreadsheet" in source.data[:200]
    streams = (name.encode("utf-16-le") for name in ("Workbook", "Book\0", "EncryptedPackage"))
    return source.data.startswith(_COMPOUND_FILE) and any(name in source.data for name in streams)


def read_workbook(source: Source) -> list[Worksheet]:
    if source.data.startswith(_ZIP):
        _check_archive(source.data)
    script = Path(__file__).with_name("workbook_process.py")
    limits = map(str, (MAX_MEMORY_BYTES, MAX_CELLS, MAX_CHARACTERS))
    try:
        process = subprocess.run(
            [sys.executable, "-P", str(script), *limits],
            input=source.data,
            capture_output=True,
            timeout=MAX_SECONDS,
        )
    except subprocess.TimeoutExpired:
        problem = f"the workbook takes over the limit of {MAX_SECONDS} s to open"
        raise InputError(problem, _SAVE_AGAIN) from None
    except OSError as error:
        raise InputError(f"the workbook reader did not start ({error})", _SAVE_AGAIN) from error
    if process.returncode == 0:
        answer = json.loads(process.stdout)
    else:
        answer = (
            {"long": True} if b"alloc" in process.stderr else {"damaged": "it cannot be decoded"}
        )
    if "far" in answer:
        raise _too_far(f"sheet '{answer['far'][0]}'", *answer["far"][1:])
    if "long" in answer:
        raise InputError(
            f"the workbook expands past the limits of {MAX_CELLS:,} cells, "
            f"{MAX_CHARACTERS:,} characters or {MAX_MEMORY_BYTES // 2**20} MB",
            _SAVE_AGAIN,
        )
    if "damaged" in answer:
        raise _damaged(answer["damaged"])
    return [Worksheet(*sheet) for sheet in answer["sheets"]]


def _check_archive(data: bytes) -> None:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = [m for m in archive.infolist() if "/media/" not in m.filename]
            unpacked = sum(member.file_size for member in members)
            parts = []
            for member in members:
                if unpacked <= MAX_UNPACKED_BYTES and "worksheets/" in member.filename:
                    with archive.open(member) as part:
                        parts.append(part.read(member.file_size))
    except Exception as error:  # Each decompressor has errors of its own.
        raise _damaged(str(error)) from error
    if unpacked > MAX_UNPACKED_BYTES:
        raise InputError(
            f"the workbook expands to {unpacked // 2**20:,} MB, over the limit of "
            f"{MAX_UNPACKED_BYTES // 2**20} MB",
            _SAVE_AGAIN,
        )
    for xml in parts:
        rows, letters = 0, (0, b"")
        for cell in _FILLED_CELL.finditer(xml):
            rows, letters = max(rows, int(cell[2])), max(letters, (len(cell[1]), cell[1]))
        columns = sum((letter - 64) * 26**place for place, letter in enumerate(letters[1][::-1]))
        if rows * columns > MAX_CELLS:
            raise _too_far("a sheet", rows, columns)


def _too_far(sheet: str, rows: int, columns: int) -> InputError:
    return InputError(
        f"{sheet} reaches to row {rows:,} and column {columns:,}, "
        f"over the limit of {MAX_CELLS:,} cells in a workbook",
        "Delete the far-away cells.",
    )


def _damaged(cause: str) -> InputError:
    return InputError(
        f"the workbook is damaged or locked ({cause[:100]})",
        "Open it, and save it again as .xlsx without a password, or as CSV.",
    )
