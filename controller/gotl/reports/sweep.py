"""What is said about a sweep."""

from typing import Any

import pandas as pd

from gotl.config.baselines import BASELINES, BEST_BASELINE
from gotl.core.wording import WARNING, count
from gotl.reports import html, transfer
from gotl.reports import sweep_tables as tables
from gotl.reports.blocks import (
    Block,
    Chart,
    Folded,
    Heading,
    Links,
    Notes,
    Verdict,
    number,
    percent,
    to_files,
)
from gotl.reports.sweep_findings import BOPTEST_COST, COMFORTS, SETTINGS, Advice, Findings, in_words

_MOST_FAILURES_SHOWN = 10
_SHORT_DAYS = 14
_NO_HEAT_KWH = 0.1
_DATA = ("sweep.csv", "savings.csv")


def overview(findings: Findings) -> list[Block]:
    blocks = transfer.overview(findings.transfer) if findings.transfer else []
    for target in findings.runs["target"].unique() if findings.has_curves else ():
        own = findings.of(target)
        means, savings = own.means(), tables.savings_tables(own)
        by_kappa = means[~means["controller"].isin(BASELINES)]
        shown = by_kappa if savings and len(by_kappa) else means
        blocks += [Heading(f"Target: {target}"), *_answer(own), tables.points_table(own, shown)]
        blocks += savings
    return [*blocks, _method(findings), notes(findings)]


def page(findings: Findings, config_text: str) -> html.Page:
    """A transfer study comes first. Then each target has a chart."""
    targets = findings.runs["target"].unique()
    blocks = transfer.blocks(findings.transfer) if findings.transfer else []
    blocks += [notes(findings)] * (len(targets) > 1)
    topic = "Comfort against cost" if findings.transfer else "Target"
    for target in targets:
        own = findings.of(target)
        blocks += [Heading(f"{topic}: {target}"), *_answer(own)]
        blocks += [*[notes(findings)] * (len(targets) == 1), curves_chart(own)]
        means = own.means()
        is_baseline = means["controller"].isin(BASELINES)
        if not is_baseline.all():
            blocks.append(tables.points_table(own, means[~is_baseline]))
        if is_baseline.any():
            blocks.append(
                Folded("The baselines' points", tables.points_table(own, means[is_baseline]))
            )
        blocks += tables.savings_tables(own)
        has_rivals = own.has_curves and means["curve"].nunique() > 1
        if has_rivals and (cheapest := tables.levels_table(own)).rows:
            lead = "The cheapest curve at each level of comfort, among those that reach that level:"
            blocks += [lead, cheapest]
    blocks += [
        Heading("How it was made"),
        _method(findings),
        Links("Every run and every saving:", to_files(*_DATA)),
        Folded("The settings that all runs start from", config_text),
    ]
    return html.Page(transfer.TITLE if findings.transfer else "Comfort against cost", blocks)


def curves_chart(findings: Findings, name: str = "") -> Chart:
    """Of one target."""
    from gotl.reports import sweep_charts

    caption = (
        "Lower left is better. A line joins a curve's Pareto-optimal points, and its other points "
        "are hollow. Labels give κ, or a baseline's set point."
    )
    if has_seeds := findings.runs["seed"].nunique() > 1:
        caption += " A point is the mean over the seeds, with their range."
    if findings.folder is not None:
        caption += " A point links to its run" + " with the first seed" * has_seeds + "."
    return Chart(sweep_charts.curves(findings), caption, name)


def notes(findings: Findings) -> Notes:
    """The runs' notes, and why some have failed."""
    failed = findings.runs[findings.runs["error"].notna()]
    lines = [
        f"{WARNING}{row['curve']} failed with {_setting(row)}seed {row['seed']}: {row['error']}"
        for _, row in failed.head(_MOST_FAILURES_SHOWN).iterrows()
    ]
    if rest := len(failed) - len(lines):
        lines.append(f"{WARNING}{rest} more failed. The table of all runs has each cause.")
    return Notes(findings.notes + lines)


def _setting(run: pd.Series) -> str:
    known = (key for key in SETTINGS if pd.notna(run.get(key)))
    return "".join(" ".join(in_words(key, run[key])) + ", " for key in known)


def _method(findings: Findings) -> str:
    runs, savings, costs = findings.runs, findings.savings, findings.costs()
    text = f"{count(len(runs), 'run')}, {count(runs['seed'].nunique(), 'seed')}."
    if has_savings := len(savings) and findings.has_curves:
        text += " A saving is taken at equal comfort, as the mean over the range that is shown."
    if savings["saving_share_ci_low"].notna().any():
        text += " Its interval is paired by seed."
    if has_savings and findings.transfer:
        text += (
            " A gain compares runs at the same κ, so it also counts any comfort that a source "
            "loses. A saving does not."
        )
    days = runs["steps"].min() * findings.config.step_h / 24 if "steps" in runs else _SHORT_DAYS
    if has_savings and days < _SHORT_DAYS:
        text += (
            " In runs this short, heat that is borrowed from the building can pass for a saving."
        )
    if any(not cost.endswith(("heat_kwh", "co2_kg")) for cost in costs):
        text += " Of the energy figures, only heat leaves out the pump."
    return text


def _answer(findings: Findings) -> list[Block]:
    """What the first curve saves in one target, and which κ to take on each."""
    points = findings.points
    if (points["heat_kwh"] < _NO_HEAT_KWH).all() and (points["too_cold_kh"] == 0).all():
        return [Verdict("No heat was needed in the main zone, so the curves say little.")]
    if not findings.has_curves:
        return []
    cost, name = next(iter(findings.costs().items()))
    pairs = tables.against_baseline(findings)
    pairs = pairs[(pairs["of"] == cost) & (pairs["curve"] == findings.runs["curve"].iloc[0])]
    unit = COMFORTS[findings.comfort].rpartition(", ")[2]
    what, scope = name.split(", ")[:2]
    of = f"{'' if cost == BOPTEST_COST else 'the '}{scope}'s {what[0].lower()}{what[1:]}"
    equal = "comfort"
    if len(parts := findings.name(findings.comfort).split(", ")) > 2:
        equal += f" in the {parts[1]}"
    saved = [_saving(row, of, equal, unit) for row in pairs.itertuples() if row.seeds]
    advised = [_advice(one, unit) for one in findings.advice]
    return [Verdict("\n".join(saved + advised))] if saved or advised else []


def _saving(row: Any, of: str, equal: str, unit: str) -> str:
    against = "the " * (row.against == BEST_BASELINE) + row.against
    if pd.isna(row.saving_share):
        if row.outright:
            rank = "better" if row.outright > 0 else "worse"
            return f"{row.curve} is {rank} than {against} in both comfort and {of}."
        if pd.notna(row.comfort_from):
            return f"{row.curve} and {against} do not both reach {row.comfort_from:g} {unit}."
        return (
            f"{row.curve} and {against} overlap too little in comfort to compute a saving. Add "
            "values of κ."
        )
    share, low, high = row.saving_share, row.saving_share_ci_low, row.saving_share_ci_high
    size = percent(abs(share), 1)
    start = f"At equal {equal}, {tables.comfort_range(row)} {unit}, {of} under {row.curve} is"
    text = f"{start} {size} {'lower' if share > 0 else 'higher'} than under {against}"
    if not round(share, 3):
        text = f"{start} the same as under {against}"
    if row.seeds_compared < row.seeds:
        return f"{text}, but only {row.seeds_compared} of {row.seeds} seeds overlap enough."
    if pd.isna(low):
        return text + ", on one seed" * (row.seeds == 1) + "."
    if low < 0 < high:
        return f"{text}, which is not significant with {row.seeds} seeds."
    least, most = sorted(100 * abs(one) for one in (low, high))
    return f"{text}, with a 95% interval of {number(least, 1)} to {number(most, 1)}%."


def _advice(advice: Advice, unit: str) -> str:
    parts = ["With these values of κ, the curve of cost against comfort has no knee."]
    if advice.knee is not None:
        parts = [f"The knee is at κ = {advice.knee:g}."]
    if advice.enough is not None:
        parts.append(f"A κ above {advice.enough:g} buys no more comfort.")
    for level, kappa in advice.kappa_at.items():
        if kappa is None:
            parts.append(f"{level:g} {unit} lies outside what these values of κ give.")
        else:
            parts.append(f"For {level:g} {unit}, take κ = {kappa:g}.")
    return f"{advice.curve}: {' '.join(parts)}"
