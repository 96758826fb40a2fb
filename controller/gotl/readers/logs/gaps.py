"""Decides how far each sample reaches: short gaps are bridged, and long ones stay unknown."""

from dataclasses import replace

import numpy as np

from gotl.config.quantities import seconds
from gotl.config.signal_houses import HEAT_KEYS
from gotl.core.errors import InputError
from gotl.core.signals import Array
from gotl.core.wording import count, duration
from gotl.readers.logs import heat, meters
from gotl.readers.logs.cleaning import STUCK_SILENCES
from gotl.readers.logs.curves import Staircase, held, held_backwards, interpolated, usual_interval_s
from gotl.readers.logs.samples import Samples
from gotl.readers.logs.series import Series
from gotl.readers.logs.stamps import HOUR_S, stamp_text
from gotl.readers.signal_map import is_air, unit_of

# Weather services report every three hours. Anything rarer is a gap, however regular.
_MAX_INTERVAL_S = 3 * 3600.0


class Bridge:
    """Draws the curves of one log, and adds to `notes` what that took."""

    def __init__(self, samples: Samples, notes: list[str]) -> None:
        self._house, self._series, self._notes = samples.house, samples.series, notes
        self._max_gap_s = seconds(self._house.max_gap)
        self._silence_s = seconds(self._house.max_silence)
        if any(series.on_change for series in self._series.values()):
            # A switch may rest for weeks. Only the other signals show that the log was running.
            beats = [s.time_s[np.isfinite(s.values)] for s in self._series.values()]
            beats += [
                np.array([s.means_until_s for s in self._series.values() if s.means_until_s > 0])
            ]
            self._beats_s = np.unique(np.concatenate(beats))

    def instants(self, key: str, at_s: Array) -> Array:
        series = self._series[key]
        if series.on_change:
            values, hourly = self.staircase(key).at(at_s), at_s < series.means_until_s
            if hourly.any():
                values[hourly] = self._between_means(series, at_s[hourly])
            return values
        return interpolated(series.time_s, series.values, at_s, self._reach(key, series)[1])

    def _between_means(self, series: Series, at_s: Array) -> Array:
        """An hour's mean is the value at its middle. The first state follows the last of them."""
        known = np.isfinite(series.values)
        time_s, values = series.time_s[known], series.values[known]
        mean = time_s < series.means_until_s
        time_s = np.where(mean, time_s + HOUR_S / 2, time_s)
        keep = ~mean | (time_s < series.means_until_s)
        return interpolated(time_s[keep], values[keep], at_s, 1.1 * HOUR_S + self._max_gap_s)

    def staircase(self, key: str) -> Staircase:
        series = self._series[key]
        if self._house.signals[key].meter:
            return self._rate(key, series)
        if key in HEAT_KEYS and self._house.signals[key].is_amount:
            series = self._per_hour(key, series)
        if series.on_change:
            return self._changes(key, series)
        hold = held_backwards if self._house.stamped == "end" else held
        return hold(series.time_s, series.values, *self._reach(key, series))

    def _per_hour(self, key: str, series: Series) -> Series:
        signal = self._house.signals[key]
        if heat.is_total(series):
            raise InputError(
                f"{self._house.log}: {signal.name!r} only ever rises, or starts again once a day. "
                f"If it is a meter's total, set `signals.{key}.meter: true`."
            )
        self._notes.append(
            f"{key}: each row's energy, in {signal.unit}, is spread over the row's interval."
        )
        hours = heat.row_hours(series, self._house.stamped == "end")
        return replace(series, values=series.values / hours)

    def _reach(self, key: str, series: Series) -> tuple[float, float]:
        usual_s, intervals = usual_interval_s(series.time_s), np.diff(series.time_s)
        if not 0 < usual_s <= _MAX_INTERVAL_S:
            found = f"a value every {duration(usual_s)}" if usual_s else "only one value"
            raise InputError(
                f"{self._house.log}: {self._house.signals[key].name!r} has {found}, but gotl needs "
                f"a value at least every {duration(_MAX_INTERVAL_S)}. If the signal is written "
                f"only when it changes, set `signals.{key}.on_change: true`."
            )
        reach_s = 1.1 * usual_s + self._max_gap_s  # a logger's clock jitters
        short = (intervals > 1.5 * usual_s) & (intervals <= reach_s)
        # Three like intervals in a row are a time of slower logging.
        steady = np.abs(np.diff(intervals, 1, prepend=0, append=0)) < 0.1 * usual_s
        slower = np.convolve(steady[:-1] & steady[1:], [1, 1, 1])[1:-1] > 0
        self._note_bridged(key, series.time_s[:-1][short & ~slower])
        return usual_s, reach_s

    def _changes(self, key: str, series: Series) -> Staircase:
        known = np.isfinite(series.values)
        keep = known | np.append(False, known[:-1])  # of a run of `unavailable`, the first
        time_s, values = series.time_s[keep], series.values[keep]
        short = np.isnan(values) & (np.diff(time_s, append=np.inf) <= self._max_gap_s)
        self._note_bridged(key, time_s[short])
        time_s, values = time_s[~short], values[~short]
        end_s = self._beats_s[-1] + 1e-3
        if is_air(key, self._house.signals[key]) and self._house.signals[key].screen:
            stuck = np.diff(time_s, append=end_s) > STUCK_SILENCES * self._silence_s
            if (stuck := stuck & np.isfinite(values)).any():
                self._notes.append(
                    f"{key}: {count(int(stuck.sum()), 'gap')} where the value did not change for "
                    f"over {duration(STUCK_SILENCES * self._silence_s)} (first from "
                    f"{stamp_text(time_s[stuck][0])})."
                )
            after = np.flatnonzero(stuck) + 1
            time_s = np.insert(time_s, after, time_s[stuck] + 1e-3)
            values = np.insert(values, after, np.nan)
        silent = np.flatnonzero(np.diff(self._beats_s) > self._silence_s)
        if len(silent):
            self._notes.append(
                f"{count(len(silent), 'gap')} where nothing was written for over "
                f"{duration(self._silence_s)} (first from {stamp_text(self._beats_s[silent[0]])}). "
                "If nothing changed in that time, raise `max_silence`."
            )
        curve = Staircase(np.append(time_s, max(end_s, time_s[-1])), values)
        stops, resumes = self._beats_s[silent] + 1e-3, self._beats_s[silent + 1]
        edges = np.unique(np.concatenate([curve.edges_s, stops, resumes]))
        off = np.searchsorted(stops, edges, "right") > np.searchsorted(resumes, edges, "right")
        return Staircase(edges, np.where(off, np.nan, curve.at(edges))[:-1])

    def _rate(self, key: str, series: Series) -> Staircase:
        """A meter's rise per hour, wherever the log was running."""
        known = np.isfinite(series.values)
        time_s, totals = series.time_s[known], series.values[known]
        if len(time_s) < 2:
            raise InputError(
                f"{self._house.log}: the meter {self._house.signals[key].name!r} has only one "
                "reading, so nothing shows how fast it rises."
            )
        # A meter that never shows the same total twice is written only when it changes.
        unsaid = self._house.signals[key].on_change is None
        on_change = series.on_change or (unsaid and bool(np.diff(totals).all()))
        of_heat = key in HEAT_KEYS and unit_of(self._house.signals[key]).canonical == "W"
        rate, broken = meters.rates(time_s, totals, on_change, self._max_gap_s, of_heat)
        if broken.any():
            self._notes.append(
                f"{key}: the meter was reset or replaced {count(int(broken.sum()), 'time')} "
                f"(first after {stamp_text(time_s[:-1][broken][0])})."
            )
        if series.on_change:
            curve = self._changes(key, series)
            # It has stood still since its last change.
            end_s = max(curve.edges_s[-1], time_s[-1])
            rate = Staircase(np.append(rate.edges_s, end_s), np.append(rate.values, 0.0))
        else:
            curve = held(series.time_s, series.values, *self._reach(key, series))
        holes_s = curve.edges_s[:-1][np.isnan(curve.values)]
        in_a_hole = np.diff(np.searchsorted(holes_s, rate.edges_s)) > 0
        if not series.on_change:  # what did not rise during a gap was off
            in_a_hole &= rate.values != 0
        return Staircase(rate.edges_s, np.where(in_a_hole, np.nan, rate.values))

    def _note_bridged(self, key: str, starts_s: Array) -> None:
        if len(starts_s):
            self._notes.append(
                f"{key}: bridged {count(len(starts_s), 'short gap')} "
                f"(first after {stamp_text(starts_s[0])})."
            )
