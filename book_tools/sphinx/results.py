"""A cell's HTML output, a table or a result, set as TeX for the PDF."""

from collections.abc import Iterator

from bs4 import BeautifulSoup, Tag
from sphinx.util import texescape

_LONGEST_UNBROKEN = 60


def html_to_tex(html: str) -> str:
    """Set the paragraphs and tables in order. A table that is too wide is scaled to fit."""
    texescape.init()
    parts = []
    for part in BeautifulSoup(html, "html.parser").find_all(["p", "table"]):
        text = _table(part) if part.name == "table" else _text(part)
        parts.append(rf"\textbf{{{text}}}\nopagebreak" if part.strong else text)
    body = "\\par\\smallskip\n".join(parts)
    return rf"\begin{{flushleft}}\small {body}\end{{flushleft}}"


def _text(part: Tag) -> str:
    return texescape.escape(part.get_text().strip(), "xelatex")


def _table(table: Tag) -> str:
    rows = list(_rows(table))
    headings = len(table.select("thead tr"))
    # Labels and words go to the left, and numbers to the right.
    columns = [
        "r" if all(_is_number(cell) for cell in column) else "l"
        for column in zip(*rows[headings:], strict=True)
    ]
    lines = [_line(row) for row in rows]
    if headings:
        lines.insert(headings, r"\midrule")
    return "\n".join(
        [
            rf"\adjustbox{{max width=\linewidth}}{{\begin{{tabular}}{{{''.join(columns)}}}",
            r"\toprule",
            *lines,
            r"\bottomrule\end{tabular}}",
        ]
    )


def _rows(table: Tag) -> Iterator[list[Tag | None]]:
    """Each row's cells, with None wherever a cell above or to the left reaches."""
    covered: set[tuple[int, int]] = set()
    for down, row in enumerate(table.find_all("tr")):
        cells: list[Tag | None] = []
        for cell in row.find_all(["th", "td"]):
            while (down, len(cells)) in covered:
                cells.append(None)
            covered |= {(down + step, len(cells)) for step in range(_span(cell, "rowspan"))}
            cells += [cell, *[None] * (_span(cell, "colspan") - 1)]
        yield cells


def _span(cell: Tag, way: str) -> int:
    return int(str(cell.get(way, "1")))


def _is_number(cell: Tag | None) -> bool:
    if cell is None or cell.name == "th":
        return False
    return not cell.get_text().strip()[:1].isalpha() or cell.get_text() == "NaN"


def _line(row: list[Tag | None]) -> str:
    entries: list[str] = []
    across = 0
    while across < len(row):
        cell = row[across]
        text, width = ("", 1) if cell is None else (_text(cell), _span(cell, "colspan"))
        if len(text) > _LONGEST_UNBROKEN:
            text = rf"\parbox[t]{{0.7\linewidth}}{{\raggedright {text}\strut}}"
        entries.append(rf"\multicolumn{{{width}}}{{c}}{{{text}}}" if width > 1 else text)
        across += width
    return " & ".join(entries) + r" \\"
