"""The sweeps in one sheet, still in its own units."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pvnb._arrays import Array
from pvnb.device._curve import MIN_POINTS
from pvnb.errors import CodedWarning, option
from pvnb.files.curves._blocks import Block, find_blocks
from pvnb.files.curves._companions import Pair, without_companions
from pvnb.files.curves._likeness import bend, outline, shape_of, usable
from pvnb.files.curves._options import Reading
from pvnb.files.curves._pairs import first_sweep, guessed_pairs, named_pairs
from pvnb.files.curves._row_layouts import curves_in_cells, pairs_of_rows, voltages_in_heading
from pvnb.files.curves._signs import generating_positive
from pvnb.files.curves._stated import Stated
from pvnb.files.curves._sweeps import by_direction, by_id, time_stamp
from pvnb.files.curves._units import Sweep
from pvnb.files.tables._rows import Bulk, Rows

BOTH = f"{option('voltage')} and {option('current')}"


@dataclass
class Trace:
    block: Block
    pair: Pair
    name: str
    sweep: Sweep
    remarks: list[str]  # for the curve's source


class Sheet:
    def __init__(self, table: Rows, reading: Reading) -> None:
        self._table, self._choice = table, (reading.voltage, reading.current)
        self._stated = Stated([row for row in table[:300] + table[300:][-100:] if not isinstance(row, Bulk)])
        self.doubts: list[CodedWarning] = []
        self.longest_left_out = 0
        self.no_curves: list[str] = []  # named as voltage and current, but running otherwise

    def traces(self) -> list[Trace]:
        """From the first layout that has any."""
        blocks = find_blocks(self._table)
        for layout, pairs_in in (
            (curves_in_cells, named_pairs),
            (curves_in_cells, guessed_pairs),
            (None, named_pairs),
            (voltages_in_heading, named_pairs),
            (pairs_of_rows, named_pairs),
            (None, guessed_pairs),
        ):
            paired = [
                (b, pairs) for b in (layout(self._table) if layout else blocks) if (pairs := pairs_in(b, *self._choice))
            ]
            self.doubts, before = [], len(self.no_curves)
            if found := [trace for block, pairs in paired for trace in self._of_block(block, pairs, len(paired) > 1)]:
                if pairs_in is guessed_pairs and None in self._choice:
                    v, i = found[0].pair
                    text = (
                        f"The headings do not say, so column {v} is taken as the voltage and column {i} as the current"
                    )
                    self._doubt("columns", f"{text}, since they run like a diode's curve. If not, pass {BOTH}.")
                if self.no_curves[before:] and None in self._choice:
                    self._doubt("left_out", f"Left out, as no I-V curve: {listed(self.no_curves[before:])}.")
                return found
        return []

    def _doubt(self, code: str, text: str) -> None:
        self.doubts.append(CodedWarning(code, text))

    def _of_block(self, block: Block, pairs: list[Pair], one_of_many: bool) -> Iterator[Trace]:
        stated = Stated(block.preamble, self._stated) if one_of_many or block.across else self._stated
        kept, skipped = without_companions(block, pairs, stated)
        remark = listed([f"{block.where(column)} ({why})" for column, why in skipped.items()])
        labels = [block.heading(i).label or block.heading(v).label for v, i in kept]
        mirrored = _mirrored(block, kept)
        if len(kept) == 2 and mirrored and len(set(labels)) == 1:
            rising = block.columns[kept[0][0]][0] < block.columns[kept[0][0]][1]
            labels = ["forward" if (pair in mirrored) != rising else "reverse" for pair in kept]
        for pair, label in zip(kept, labels):
            label = label if label and labels.count(label) == 1 else f"{label.strip('0.')} column {pair[1]}"
            name = f"{block.title if one_of_many else ''} {label if len(kept) > 1 else ''}"
            doubts_before = len(self.doubts)
            found = list(self._of_pair(block, pair, name, stated, pair in mirrored))
            sample = found[:: 1 + len(found) // 20]
            sound = [
                shape_of(trace.sweep.voltage, trace.sweep.current) != "none" or len(trace.sweep.voltage) < 4
                for trace in sample
            ]
            # The user's own choice is taken as it is, unless it also fits other blocks, such as a header's numbers.
            if found and (np.mean(sound) > 0.4 or (None not in self._choice and not one_of_many)):
                for trace in found:
                    trace.remarks += [f"skipped {remark}"] * bool(skipped)
                    yield trace
            elif found or one_of_many:
                del self.doubts[doubts_before:]
                self.no_curves.append(
                    f"{block.where(pair[1])} against {block.where(pair[0])} from line {block.lines[0]}"
                )

    def _of_pair(self, block: Block, pair: Pair, label: str, stated: Stated, mirrored: bool) -> Iterator[Trace]:
        voltage, current = (block.columns[column] for column in pair)
        valid, remarks = usable(voltage, current), []
        self._report_gaps(block, pair, valid)
        rows = np.flatnonzero(valid)
        padding = len(rows) - 1 - np.flatnonzero((voltage[rows] != 0) | (current[rows] != 0)).max(initial=-1)
        if padding > 1:
            rows, remarks = rows[:-padding], [f"skipped {padding} rows of zeros at the end (padding)"]
        if not len(rows):
            return
        voltage, current = voltage[rows], current[rows]
        if mirrored:
            voltage = voltage[::-1]
            text = f"{block.where(pair[1])} runs against the voltages beside it, so it is taken as a reverse scan."
            self._doubt("columns", text[0].upper() + text[1:])
        for name, places in by_id(block, rows, voltage, set(pair)).items():
            pieces = by_direction(voltage[places])
            for direction, piece in pieces.items():
                kept = places[piece]
                if len(kept) < MIN_POINTS:
                    self.longest_left_out = max(self.longest_left_out, len(kept))
                    text = f"The {len(kept)} points from line {block.lines[rows[kept[0]]]} on are too few for a curve"
                    self._doubt("left_out", f"{text}, and are left out.")
                    continue
                if direction.startswith("sweep"):
                    direction = time_stamp(block, rows[kept[0]]) or direction
                *points, signs = generating_positive(voltage[kept], current[kept])
                own = Stated(block.conditions(rows[kept]), stated)
                sweep = Sweep(points[0], points[1], own)
                yield Trace(block, pair, f"{label} {name} {direction}", sweep, [*filter(None, [signs]), *remarks])

    def _report_gaps(self, block: Block, pair: Pair, valid: Array) -> None:
        """Rows without two numbers. A column that merely ends before its neighbour has lost nothing."""
        if valid.all():
            return
        cells, last, lines = [block.cells(column) for column in pair], np.flatnonzero(valid).max(initial=-1), []
        for row in np.flatnonzero(~valid).tolist():
            v, i = cells[0][row], cells[1][row]
            numbers = any(isinstance(cell, float) and cell == cell for cell in (v, i))
            ended = row > last and (i == "" and row + 1 < len(valid) or not numbers or block.across)
            if not ended and (v, i) != ("", ""):
                lines.append(str(block.lines[row]))
        if lines:
            self._doubt("left_out", f"Left out, for want of a usable voltage and current: line {listed(lines)}.")


def _mirrored(block: Block, pairs: list[Pair]) -> list[Pair]:
    """Reverse scans that were saved in their own order, beside the voltages of a forward scan."""
    if len(pairs) < 2:
        return []
    sweeps = {pair: first_sweep(block, pair) for pair in pairs}
    bends = {pair: bend(*outline(*sweep)) for pair, sweep in sweeps.items() if shape_of(*sweep) == "knee"}
    found = []
    for _, group in itertools.groupby(bends, key=lambda pair: pair[0]):
        sharing = list(group)
        voltage = sweeps[sharing[0]][0]
        side = np.sign(voltage.max() + voltage.min())  # the knee lies where the sweep reaches further
        if any(side * bends[pair] > 0.2 for pair in sharing):
            found += [pair for pair in sharing if side * bends[pair] < -0.2]
    return found


def listed(texts: list[str]) -> str:
    return ", ".join(texts[:5]) + f" and {len(texts) - 5} more" * (len(texts) > 5)
