"""What a transfer study has found."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from gotl.core.wording import count

FILE = "transfer.csv"
CHARTS = MATRIX_CHART, GAIN_CHART = ("transfer-matrix", "transfer-gain")
LENGTHS_DAYS = (3, 7, 28)
SEASON, ALL_STARTS = "season", "all"
LEAST_HELP = 0.01  # a smaller share of a day's objective does not count as help
COLUMNS = (
    *("target", "source", "predictor", "kappa", "start", "after", "days", "seeds", "starts"),
    *("objective", "objective_no_source", "gain", "gain_ci_low", "gain_ci_high"),
    *("gain_share", "gain_share_ci_low", "gain_share_ci_high"),
    *("no_help_from_day", "no_help_from_day_min", "no_help_from_day_max", "source_is_target"),
)


@dataclass(frozen=True)
class TransferFindings:
    """`table` is the file's.

    `shown` has its rows at one κ for each target, with the varied keys in the predictor's name.
    Those that cover all starts are marked `is_whole`, and `by_day` has their cumulative gains.
    """

    table: pd.DataFrame
    shown: pd.DataFrame
    by_day: pd.DataFrame
    notes: Sequence[str]
    is_cut: bool  # whether the runs stop before the season's end

    def rows(self, whole: bool = True) -> pd.DataFrame:
        """The shown rows over all starts, or else those of the single starts.

        `method` names the predictor with its source, `length` the days, and `is_clear` says
        whether the interval excludes 0. A season that is just 3, 7 or 28 days long appears once.
        """
        rows = self.shown[self.shown["is_whole"] == whole]
        rows = rows.drop_duplicates(["target", "source", "predictor", "start", "days"])
        seasons = rows["days"][rows["after"] == SEASON]
        is_short = seasons.nunique() == 1 and (self.is_cut or seasons.max() <= LENGTHS_DAYS[-1])
        season = count(seasons.max(), "day") if is_short else "the season"
        return rows.assign(
            method=list(map(method_name, rows["predictor"], rows["source"])),
            length=rows["after"].replace(SEASON, season),
            is_clear=(rows["gain_ci_low"] > 0) | (rows["gain_ci_high"] < 0),
        )


def method_name(predictor: str, source: str) -> str:
    return f"{predictor} from {source}" if source else f"{predictor} with no source"


def lengths_of(rows: pd.DataFrame) -> list[str]:
    """The lengths in `TransferFindings.rows`, with the shortest first."""
    order = rows.assign(is_season=rows["after"] == SEASON).sort_values(["is_season", "days"])
    return list(order["length"].unique())
