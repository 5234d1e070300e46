"""Reads tables: TSV files, or CSV as a spreadsheet saves them."""

import csv
from collections.abc import Iterator
from pathlib import Path

from fstlib.grammar.compiler.patterns import parse_number
from fstlib.grammar.compiler.syntax import Output, Pattern, Place, Rule, literal
from fstlib.core.symbols import BOUNDARY, FIRST_TAG

Row = tuple[Place, list[str]]

# A header is known by its first cell. These columns hold text, in which every character is a symbol:
_SPELLED = {"spelling", "respelling", "letters", "word", "written", "spoken", "character"}
# and these hold symbols between spaces, as does any other column.
_SPACED = {"from", "input", "canonical", "phone", "phones", "ipa"}
_WEIGHTS = {"count", "probability", "weight"}
_MOST_COUNT = 1e18
_NOTHING = ("null", "∅")


def read_rows(path: Path, text: str) -> list[Row]:
    """The cells of each row. Empty rows, and rows that begin with `;` or `# `, are left out."""
    numbered = [
        (Place(path, number), line)
        for number, line in enumerate(text.split("\n"), 1)
        if line.strip(' \t;,"') and not _is_comment(line)
    ]
    if len(numbered) > 1 and numbered[0][1].lower().startswith("sep="):
        del numbered[0]
    lines = [line for _, line in numbered]
    delimiter = next((mark for mark in "\t;," if 2 * sum(mark in line for line in lines) >= len(lines)), "\t")
    return [(place, _cells(line, delimiter, place)) for place, line in numbered]


def _is_comment(line: str) -> bool:
    return line.startswith(";") or (line.startswith("# ") and "\t" not in line.rstrip())


def _cells(line: str, delimiter: str, place: Place) -> list[str]:
    if max(line) >= chr(FIRST_TAG):
        raise place.error(f"the private-use character U+{ord(max(line)):X} is reserved")
    try:
        cells = next(csv.reader([line], delimiter=delimiter, strict=True)) if '"' in line else None
    except csv.Error:
        cells = None  # The quote is a symbol, such as a stress mark, and not a spreadsheet's.
    cells = [cell.strip() for cell in cells or line.split(delimiter)]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def split_header(rows: list[Row]) -> tuple[list[str], list[Row]]:
    """The column names, if there is a header, and the rows below it. A title above it is dropped."""
    for index, (_, cells) in enumerate(rows[:3]):
        if len(cells) > 1 and _first_name(cells) in _SPELLED | _SPACED:
            return [cell.lower() for cell in cells], rows[index + 1 :]
        if len(cells) > 1:
            break
    return [], rows


def _first_name(cells: list[str]) -> str:
    return next((cell.lower() for cell in cells if cell.lower() not in _WEIGHTS), "")


def table_rules(
    rows: list[Row], options: list[str], context: tuple[Pattern, Pattern], place: Place
) -> Iterator[Rule]:
    """A rule for each distinct first cell; rows that share one are its weighted alternatives.

    `options` may name the two columns to use, and may say `unweighted`.
    """
    header, rows = split_header(rows)
    names = [option.lower() for option in options if option != "unweighted"]
    for name in names:
        if name not in header or len(names) != 2:
            raise place.error(f"{name!r}: name two of the table's columns ({', '.join(header)}), or none")
    names = names or [name for name in header if name not in _WEIGHTS][:2]
    if not rows or len(names) == 1:
        raise place.error("the table needs a column of inputs, a column of outputs, and at least one row")
    source, output = map(header.index, names) if names else (0, 1)
    weight = next((index for index, name in enumerate(header) if name in _WEIGHTS), None if header else 2)
    spelled = [bool(header) and header[column] in _SPELLED for column in (source, output)]

    choices: dict[tuple[str, ...], dict[tuple[str, ...], float]] = {}
    first_rows: dict[tuple[str, ...], Place] = {}
    for row, cells in rows:
        if len(cells) <= max(source, output) or not cells[source] or not cells[output]:
            raise row.error(f"the row {' '.join(cells)!r} lacks a cell; write null for nothing")
        target, becomes = _symbols(cells[source], spelled[0]), _symbols(cells[output], spelled[1])
        count = 1.0
        if weight is not None and weight < len(cells) and "unweighted" not in options:
            count = parse_number(cells[weight], row, highest=_MOST_COUNT)
        first_rows.setdefault(target, row)
        counts = choices.setdefault(target, {})
        counts[becomes] = counts.get(becomes, 0.0) + count
    for target, counts in choices.items():
        yield _rule(target, counts, context, first_rows[target])


def _symbols(cell: str, spelled: bool) -> tuple[str, ...]:
    if cell in _NOTHING:
        return ()
    return tuple(BOUNDARY.join(cell.split())) if spelled else tuple(cell.split())


def _rule(
    target: tuple[str, ...],
    counts: dict[tuple[str, ...], float],
    context: tuple[Pattern, Pattern],
    place: Place,
) -> Rule:
    # What was never counted is rare, not impossible: it gets half the least count.
    unseen = min((count for count in counts.values() if count), default=2.0) / 2
    counts = {output: count or unseen for output, count in counts.items()}
    total = sum(counts.values())
    outputs = tuple(Output(literal(output), count / total) for output, count in counts.items())
    text = f"{' '.join(target) or '0'} -> " + " | ".join(" ".join(output) or "0" for output in counts)
    return Rule(literal(target), outputs, *context, place, text)
