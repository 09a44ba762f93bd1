"""Numbers that line noise or a cut capture may have changed, judged by the shapes of the others."""

import dataclasses
import re
from collections import Counter
from collections.abc import Sequence

from cluttergen.logs.cells import ABSENT, DAMAGED, MASK, Kind, kind
from cluttergen.logs.columns import Column
from cluttergen.logs.forms import Form
from cluttergen.logs.garbage import GARBAGE, is_mostly_garbage, quoted
from cluttergen.logs.text import Block

CUT = "\0cut"  # stands in for a cell
_TOUCHING = re.compile(rf"[\d.]{GARBAGE.pattern}|{GARBAGE.pattern}[\d.]")
_EVIDENCE = 5  # fewer numbers than this show no usual shape


def _shape(cell: str) -> str:
    return cell.strip(" +-").translate(MASK).replace(",", ".")


def mended_cells(
    form: Form, block: Block, keys: Sequence[str], column: Column
) -> tuple[list[list[str]], list[int], list[str]]:
    """The cells, the lines that lost garbage, and any doubts. `column` is that of the first key."""
    lines, mended, doubts = block.lines, [], []
    odd = "".join(lines).encode("utf-8", "surrogatepass").translate(None, bytes(range(32, 127)))
    suspects = enumerate(lines) if GARBAGE.search(odd.decode("utf-8", "surrogatepass")) else ()
    noisy = [i for i, line in suspects if GARBAGE.search(line)]
    clean = [GARBAGE.sub("", line) for line in lines] if noisy else lines
    columns = form.cells(dataclasses.replace(block, lines=clean), keys)
    cells, shapes = columns[0], Counter(map(_shape, column.numbers if noisy else ()))
    for i in noisy:  # noise before a line often has printable bytes in it too
        if kind(cells[i]) is not Kind.NUMBER:
            after = form.cells(Block([GARBAGE.split(lines[i])[-1]], block.first + i), keys)
            for each, (cell,) in zip(columns, after, strict=True):
                each[i] = cell if kind(after[0][0]) is Kind.NUMBER else each[i]
        if cells[i][:1] == "\0" and cells[i] != DAMAGED:
            continue
        usual = shapes[_shape(cells[i])] > shapes.total() / 4 or not _TOUCHING.search(lines[i])
        if kind(cells[i]) is Kind.NUMBER and usual:
            mended.append(i)
        else:
            was_a_reading = not is_mostly_garbage(lines[i]) and re.search(r"\d.*\d", lines[i])
            for each in columns:
                each[i] = DAMAGED if was_a_reading else ABSENT
    if block.first == 1 and lines:
        at_edge = kind(cells[0]) is Kind.NUMBER and lines[0].startswith(cells[0])
        if cells[0] == DAMAGED or (at_edge and _is_part(cells[0], column.numbers[1:], False)):
            cells[0] = CUT
        elif at_edge and len(column.numbers) > _EVIDENCE:
            wholes = [len(re.split(r"[^0]", _shape(cell))[0]) for cell in column.numbers]
            if wholes[0] < min(wholes[1:]):
                doubts.append(f"kept line 1, {quoted(cells[0])}; delete it if the capture cut it")
    if block.unfinished and cells[-1] != ABSENT:
        others = [cell for cell in cells[-100:-1] if kind(cell) is Kind.NUMBER]
        others += column.numbers[:-1][:100] if len(cells) < _EVIDENCE + 1 < block.first else []
        cell = cells[-1].strip()
        at_edge = re.search(rf"{re.escape(cell)}[^\d,;|\t\"}}\]]{{0,5}}$", lines[-1])
        broken = not cell or kind(cell) not in (Kind.NUMBER, Kind.MISSING)
        if cell in ("-", DAMAGED) or (at_edge and (broken or _is_part(cell, others, True))):
            cells[-1] = CUT
    return columns, mended, doubts


def _is_part(cell: str, others: list[str], lost_its_end: bool) -> bool:
    """Is it surely the start, or the end, of a number like the others?"""
    shape, shapes = _shape(cell), set(map(_shape, others))
    if len(others) < _EVIDENCE or shape in shapes:
        return False
    wholes = {int(whole[0]) for other in others if (whole := re.search(r"\d{1,18}", other))}
    typed = abs(int(cell)) if len(others) < 30 and re.fullmatch(r"[-+]?\d{1,18}", cell) else None
    if typed is not None and wholes & {typed - 1, typed, typed + 1}:
        return False  # 10 beside 9.9 and 10.1 is how people type
    decimals = {len(re.sub(r"^0*\.?|[^0].*", "", other)) for other in shapes}
    if lost_its_end:  # with a varying number of decimals, any number of them is whole
        varies = len(decimals) > 1 and re.fullmatch(r"0*\.0+", shape) and max(shapes)[-1] == "0"
        return not varies and any(other.startswith(shape) for other in shapes)
    if shape.startswith("."):
        return not any(other.startswith(".") for other in shapes)
    return len(decimals) == 1 and any(other.partition(".")[2].endswith(shape) for other in shapes)
