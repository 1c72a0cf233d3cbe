"""Tables for a paper. They need the booktabs package, and no other."""

import re
import unicodedata
from collections.abc import Iterator

from cutexp.analysis.comparison import ComparedProblem, ComparisonTable, Standing
from cutexp.study.records import SIGNIFICANT_DIGITS
from cutexp.support.text_table import TextTable
from cutexp.support.wording import figure

# What fits a page of the article class, in \scriptsize. A larger table is split.
LINE_CHARACTERS, PAGE_ROWS = 85, 25
FEWEST_DIGITS = 4
FLOATS_AT_ONCE = 10  # LaTeX gives up when too many wait for a page
_SPECIAL = {
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "*": "{*}",
    "ε": r"$\varepsilon$",
    "–": "--",
    "µ": r"$\mu$",
    "−": "$-$",
    "↑": r"$\uparrow$",
    "≤": r"$\leq$",
    "≥": r"$\geq$",
    "λ": r"$\lambda$",
}
_GREEK = re.compile(r"GREEK SMALL LETTER (?!OMICRON|FINAL)([A-Z]+)")
# pdfLaTeX's default fonts lack the other letters and signs beyond ASCII.
_PRINTABLE = re.compile(
    r"[ -~]|[A-Za-z][\u0300-\u0304\u0306-\u0308\u030a-\u030c]|[cCsS]\u0327|[ßøØæÆłŁ°±×·’]"
)


def latex_table(table: TextTable, caption: str) -> str:
    alignment = "".join(
        "l" if at in table.text_columns else "r" for at in range(len(table.headers))
    )
    rows = [_line(list(map(escaped, cells))) for cells in table.rows]
    return _float(caption, alignment, list(map(escaped, table.headers)), rows, [])


def latex_comparison(comparison: ComparisonTable) -> str:
    names, footer = comparison.names, comparison.footer
    rows = [(row, _medians(row)) for row in comparison.rows]
    tables: list[str] = []
    for columns in _column_groups(names, rows):
        for start in range(0, len(rows), PAGE_ROWS):
            page = rows[start : start + PAGE_ROWS]
            lines = [line for row, medians in page for line in _lines(row, medians, columns)]
            if footer and start + PAGE_ROWS >= len(rows):
                cut = ([row[0], *(row[at + 1] for at in columns)] for row in footer)
                lines += [r"\midrule", *(_line(list(map(escaped, cells))) for cells in cut)]
            headers = ["problem", *(escaped(names[at]) for at in columns)]
            caption = "The comparison, continued." if tables else comparison.caption
            style = [r"\scriptsize", r"\setlength{\tabcolsep}{3pt}"]
            tables.append(_float(caption, "l" + "r" * len(columns), headers, lines, style))
            tables[-1] += "\\clearpage\n" * (len(tables) % FLOATS_AT_ONCE == 0)
    return "\n".join(tables)


def escaped(text: str) -> str:
    text = unicodedata.normalize("NFC", re.sub(r"[\s\x00-\x1f]+", " ", text))
    return "".join(_SPECIAL.get(sign) or _printable(sign) for sign in text)


def _printable(sign: str) -> str:
    if _PRINTABLE.fullmatch(unicodedata.normalize("NFD", sign)):
        return sign
    greek = _GREEK.fullmatch(unicodedata.name(sign, ""))
    known = greek and "α" <= sign <= "ω"
    return f"$\\{greek[1].lower()}$" if greek and known else f"{{[}}U+{ord(sign):04X}]"


def _width(text: str) -> float:
    """In digits' widths, as it is printed."""
    printed = re.sub(r"\\[A-Za-z]+|[{}$\\]", "", escaped(text))
    return 1.0 + len(printed) + 0.4 * sum(map(str.isupper, printed))


def _column_groups(
    names: list[str], rows: list[tuple[ComparedProblem, list[str]]]
) -> Iterator[list[int]]:
    room = LINE_CHARACTERS - max(12, *(_width(row.title) for row, _ in rows))
    group, used = list[int](), 0.0
    for at, name in enumerate(names):
        width = 1.5 + max(_width(name), 9, *(len(medians[at]) + 2.3 for _, medians in rows))
        if group and used + width > room:
            yield group
            group, used = [], 0.0
        group, used = [*group, at], used + width
    yield group


def _medians(row: ComparedProblem) -> list[str]:
    """With the fewest digits, from four on, that keep the best apart from the others."""
    for digits in range(FEWEST_DIGITS, SIGNIFICANT_DIGITS + 1):
        texts = [o.text if o.median is None else figure(o.median, digits) for o in row.standings]
        pairs = list(zip(texts, row.standings, strict=True))
        if {t for t, one in pairs if one.best}.isdisjoint(t for t, one in pairs if not one.best):
            break
    return texts


def _lines(row: ComparedProblem, texts: list[str], columns: list[int]) -> list[str]:
    """The spreads stand beneath their medians, so that five or six columns fit a page."""
    standings = [row.standings[at] for at in columns]
    spreads = [rf"{{\tiny {one.spread_text}}}" * bool(one.spread_text) for one in standings]
    medians = _line([escaped(row.title), *(_cell(row.standings[at], texts[at]) for at in columns)])
    return [f"{medians}[-2pt]", _line(["", *spreads])] if any(spreads) else [medians]


def _cell(standing: Standing, median: str) -> str:
    text = escaped(re.sub(r"^-", "−", median))
    text = rf"\textbf{{{text}}}" if standing.best else text
    return text + (f" ${standing.sign.replace('−', '-')}$" if standing.sign else "")


def _line(cells: list[str]) -> str:
    return " & ".join(cells) + r" \\"


def _float(
    caption: str, columns: str, headers: list[str], lines: list[str], style: list[str]
) -> str:
    return "\n".join(
        [
            *(r"\begin{table}", r"\centering", rf"\caption{{{escaped(caption)}}}", *style),
            *(rf"\begin{{tabular}}{{{columns}}}", r"\toprule", _line(headers), r"\midrule"),
            *lines,
            *(r"\bottomrule", r"\end{tabular}", r"\end{table}", ""),
        ]
    )
