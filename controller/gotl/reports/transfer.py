"""What is said about a transfer study."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from gotl.core.wording import count
from gotl.reports.blocks import (
    MISSING,
    Block,
    Chart,
    Folded,
    Heading,
    Links,
    Notes,
    Table,
    Verdict,
    interval,
    number,
    percent,
    to_files,
)
from gotl.reports.transfer_findings import (
    FILE,
    GAIN_CHART,
    LEAST_HELP,
    MATRIX_CHART,
    TransferFindings,
    lengths_of,
)

TITLE = "Transfer between houses"
_HEADLINE_DAYS = 7
_MOST_LOSSES_NAMED = 3
_MARK = "A star marks a gain or loss whose 95% interval excludes 0."


def overview(findings: TransferFindings) -> list[Block]:
    if findings.shown.empty:
        return [Notes(findings.notes)]
    rows = findings.rows()
    return [_verdict(findings), _setting(findings), *_gains_tables(rows), Notes(findings.notes)]


def blocks(findings: TransferFindings) -> list[Block]:
    """The study's part of a page."""
    from gotl.reports import transfer_charts

    if findings.shown.empty:
        return [Notes(findings.notes)]
    rows, of_starts = findings.rows(), findings.rows(whole=False)
    has_intervals = bool(rows["gain_ci_low"].notna().any())
    matrix = "Blue is a gain over learning with no source, and red is negative transfer."
    matrix += " A figure in brackets has the target itself as its source." * bool(
        rows["source_is_target"].any()
    )
    gain = (
        "The cumulative reduction of the objective. A line rises while its source helps, and a dot "
        "marks where that ends. In the red area, the source has done more harm than good."
    )
    return [
        _verdict(findings),
        _setting(findings),
        Notes(findings.notes),
        Heading("Which source helps which target"),
        Chart(transfer_charts.matrix(rows), matrix + f" {_MARK}" * has_intervals, MATRIX_CHART),
        Heading("For how long"),
        Chart(
            transfer_charts.cumulative(findings.by_day, rows),
            gain
            + " Dotted lines bound the 95% interval, as far as it fits in the chart."
            * has_intervals,
            GAIN_CHART,
        ),
        *_gains_tables(rows),
        "A source counts as no longer helping from the day after its cumulative gain peaks. To "
        f"find that peak, {percent(LEAST_HELP)} of each day's objective is first subtracted from "
        "that day's gain.",
        Folded("The objectives, and the intervals", _long_table(rows)),
        *([Folded("Each start by itself", _long_table(of_starts))] if len(of_starts) else []),
        Links("Every figure of the study:", to_files(FILE)),
    ]


def _setting(findings: TransferFindings) -> str:
    rows = findings.rows()
    kappas = " or ".join(f"{kappa:g}" for kappa in rows["kappa"].unique())
    runs = count(rows["seeds"].max(), "seed")
    if (starts := rows["starts"].max()) > 1:
        runs += f" and {starts} start dates"
    text = (
        "A gain is the share by which the realised objective, cost plus κ times discomfort, is "
        f"lower than with `target`, which learns with no source. Here κ = {kappas}, over {runs}."
    )
    if len(findings.table) > len(findings.shown):
        text += f" `{FILE}` has the other values of κ."
    return text


def _of_other_houses(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[(rows["source"] != "") & ~rows["source_is_target"] & rows["gain_share"].notna()]


def _verdict(findings: TransferFindings) -> Verdict:
    """Each target's best source in the first week, and every case of negative transfer."""
    rows, of_starts = (_of_other_houses(findings.rows(whole)) for whole in (True, False))
    if rows.empty:
        return Verdict("No predictor has used another house as its source.")
    lines = []
    for target, own in rows.groupby("target", sort=False):
        early = own[own["days"] == own["days"][own["days"] <= _HEADLINE_DAYS].max()]
        best = next(early.nlargest(1, "gain_share").itertuples())
        if best.gain_share <= 0:
            lines.append(f"{target}: no source has helped after {best.length}.")
            continue
        end = "still helps on the last day"
        if pd.notna(day := best.no_help_from_day):
            end = f"adds no further gain from day {day:g} on"
        lines.append(
            f"{target}: after {best.length}, {best.method} gains most, {_size(best)}. It {end}."
        )
    return Verdict("\n".join([*lines, *_losses(pd.concat([rows, of_starts]))]))


def _losses(rows: pd.DataFrame) -> Iterator[str]:
    """The worst length of each pair that loses. Losses that are significant come first.

    A pair that gains in the mean over the starts is named too, if it loses from one of them.
    """
    losses = rows[(rows["gain_share"] < -LEAST_HELP) | (rows["is_clear"] & (rows["gain"] < 0))]
    losses = losses.sort_values(
        ["is_whole", "is_clear", "gain_share"], ascending=[False, False, True]
    )
    losses = losses.drop_duplicates(["target", "method"])
    if losses.empty:
        yield f"No source raises an objective by more than {percent(LEAST_HELP)}, at any length."
    for row in losses.head(_MOST_LOSSES_NAMED).itertuples():
        start = "" if row.is_whole else f", starting on {row.start}"
        yield (
            f"Negative transfer in {row.target}{start}: {row.method} raises the objective after "
            f"{row.length} by {_size(row)}."
        )
    if (rest := len(losses) - _MOST_LOSSES_NAMED) > 0:
        yield f"The tables show {count(rest, 'more case')} of negative transfer."


def _size(row: Any) -> str:
    """Of a gain or a loss, with how sure it is."""
    size = percent(abs(row.gain_share), 1)
    if pd.isna(row.gain_ci_low):
        return size + " (one seed)" * (row.seeds == 1)
    if not row.is_clear:
        return f"{size} (not significant)"
    least, most = sorted(100 * abs(one) for one in (row.gain_share_ci_low, row.gain_share_ci_high))
    return f"{size} (95% interval {number(least, 1)} to {number(most, 1)}%)"


def _gains_tables(rows: pd.DataFrame) -> Iterator[Block]:
    """For each target, a row for each predictor and source, and a column for each length."""
    for target, own in rows.groupby("target", sort=False):
        lengths, table = lengths_of(own), []
        for method, found in own.groupby("method", sort=False):
            gains = {
                row.length: percent(row.gain_share, 1, sign=True) + "*" * row.is_clear
                for row in found.itertuples()
            }
            cells = [gains.get(length, MISSING) for length in lengths]
            first = next(found.itertuples())
            name = f"{method}{' (the target itself)' * first.source_is_target}"
            table.append([name, *cells, _end(first)])
        yield f"Gain in {target}, after:"
        yield Table(["", *lengths, "No help from day"], table)
    if rows["gain_ci_low"].notna().any():
        yield f"{_MARK} Brackets give the earliest and latest such day among the single runs."


def _end(row: Any) -> str:
    """The day from which the source no longer helps, and its range among the single runs."""
    day, first, last = row.no_help_from_day, row.no_help_from_day_min, row.no_help_from_day_max
    text = "still helps" if pd.isna(day) else f"{day:g}"
    if pd.isna(first) or first == last:
        return text
    return f"{text} ({first:g} to {'never' if pd.isna(last) else f'{last:g}'})"


def _long_table(rows: pd.DataFrame) -> Table:
    words = {"target": "Target", "method": "Predictor", "start": "Start", "length": "After"}
    if rows["start"].nunique() == 1:
        del words["start"]
    columns = {name: list(rows[key]) for key, name in words.items()}
    digits = 1 if rows["objective_no_source"].abs().min() >= 10 else 3
    for key, name in (("objective", "Objective"), ("objective_no_source", "With no source")):
        columns[name] = [number(one, digits) for one in rows[key]]
    columns["Gain, %"] = [number(100 * one, 1, sign=True) for one in rows["gain_share"]]
    if rows["gain_ci_low"].notna().any():
        ends = map(interval, rows["gain_share_ci_low"], rows["gain_share_ci_high"])
        columns["95% interval"] = list(ends)
    return Table(list(columns), list(zip(*columns.values(), strict=True)), words=len(words))
