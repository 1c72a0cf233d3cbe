"""A script: a workbook comes on standard input, and its sheets leave as JSON."""

import contextlib
import io
import json
import math
import sys
from typing import Any


def _answer(content: bytes, most_cells: int) -> dict[str, Any]:
    import python_calamine as calamine

    try:
        book = calamine.load_workbook(io.BytesIO(content))
    except calamine.PasswordError:
        return {"locked": True}
    sheets = []
    for about in book.sheets_metadata:
        if about.typ != calamine.SheetTypeEnum.WorkSheet:
            continue
        sheet = book.get_sheet_by_name(about.name)
        bottom, right = sheet.end or (0, 0)
        if (most_cells := most_cells - (bottom + 1) * (right + 1)) < 0:
            return {"too_large": True}
        rows = [
            (line, [_cell(value) for value in values])
            for line, values in enumerate(sheet.to_python(skip_empty_area=False), 1)
            if values.count("") < len(values)
        ]
        merges = [(a + 1, b, c + 1, d) for (a, b), (c, d) in sheet.merged_cell_ranges or ()]
        sheets.append((about.name, rows, merges))
    return {"sheets": sheets}


def _cell(value: Any) -> str | float:
    if type(value) in (int, float) and math.isfinite(value):
        return float(value)
    return str(value).strip()


def main() -> None:
    memory, most_cells = map(int, sys.argv[1:])
    with contextlib.suppress(ImportError, ValueError, OSError):  # not every system has the limits
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (memory, memory))
    try:
        answer = _answer(sys.stdin.buffer.read(), most_cells)
    except MemoryError:
        answer = {"too_large": True}
    except Exception as error:
        answer = {"error": str(error)}
    sys.stdout.write(json.dumps(answer))


if __name__ == "__main__":
    main()
