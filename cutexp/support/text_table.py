"""A table of text cells, for the terminal, a page or LaTeX."""

from dataclasses import dataclass


@dataclass(frozen=True)
class TextTable:
    headers: list[str]
    rows: list[list[str]]
    text_columns: tuple[int, ...] = (0,)  # set flush left; the others hold numbers

    def __str__(self) -> str:
        rows = [self.headers] * any(self.headers) + self.rows
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        fits = [str.ljust if at in self.text_columns else str.rjust for at in range(len(widths))]
        lines = (zip(fits, row, widths, strict=True) for row in rows)
        return "\n".join("  ".join(fit(text, n) for fit, text, n in one).rstrip() for one in lines)
