"""Plain text for a terminal."""

import unicodedata
from collections.abc import Sequence


def printable(text: str) -> str:
    """Text with what would steer a terminal or break a line spelt out."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() or unicodedata.category(c) == "Zs" else ascii(c)[1:-1] for c in text)


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF") for c in text)


def table(alignment: str, rows: Sequence[Sequence[str]]) -> list[str]:
    """`alignment` has < or > for each column, or a space to leave it out."""
    shown = [column for column, side in enumerate(alignment) if side != " "]
    cells = [[printable(row[column]) for column in shown] for row in rows]
    widths = [min(max(map(_width, column)), 60) for column in zip(*cells, strict=True)]

    def padded(text: str, side: str, width: int) -> str:
        padding = " " * (width - _width(text))
        return text + padding if side == "<" else padding + text

    return ["  ".join(map(padded, row, alignment.replace(" ", ""), widths)).rstrip() for row in cells]


def page(*paragraphs: list[str]) -> str:
    return "\n\n".join("\n".join(lines) for lines in paragraphs if lines) + "\n"


def listing(items: Sequence[str]) -> str:
    """As in "a, b and c"."""
    return items[0] if len(items) == 1 else f"{', '.join(items[:-1])} and {items[-1]}"


def counted(count: int, noun: str) -> str:
    """As in "1 batch" and "2 batches"."""
    plural = f"{noun[:-1]}ies" if noun.endswith("y") else f"{noun}es" if noun.endswith("ch") else f"{noun}s"
    return f"{count} {noun if count == 1 else plural}"
