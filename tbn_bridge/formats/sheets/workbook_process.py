"""Print the cells of the workbook on standard input as JSON, within limits.

This runs as a process of its own and imports nothing of the package. A damaged or enormous
workbook can make calamine abort or fill the memory, which no handler in its own process survives.
"""

import contextlib
import io
import json
import sys


def _limit_memory(extra_bytes: int) -> None:
    with contextlib.suppress(ImportError, OSError, ValueError):
        import resource

        with open("/proc/self/statm") as usage:
            limit = int(usage.read().split()[0]) * resource.getpagesize() + extra_bytes
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (limit, limit))


def _text(value: object) -> str:
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)


def _read(memory: int, max_cells: int, max_characters: int) -> dict[str, object]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    _limit_memory(memory)
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    sheets, cells, characters = [], 0, 0
    for about in workbook.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = workbook.get_sheet_by_name(about.name)
        last_row, last_column = sheet.end or (0, 0)
        cells += (last_row + 1) * (last_column + 1)
        if cells > max_cells:
            return {"far": [about.name, last_row + 1, last_column + 1]}
        rows = []
        for row in sheet.to_python(skip_empty_area=False):
            rows.append([_text(value) for value in row])
            characters += sum(map(len, rows[-1]))
            if characters > max_characters:
                return {"long": True}
        sheets.append([about.name, about.visible == SheetVisibleEnum.Visible, rows])
    return {"sheets": sheets}


if __name__ == "__main__":
    try:
        answer = _read(*map(int, sys.argv[1:]))
    except MemoryError:
        answer = {"long": True}
    except Exception as error:
        answer = {"damaged": str(error)}
    json.dump(answer, sys.stdout)
