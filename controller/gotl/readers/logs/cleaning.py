"""Applies to each signal of a log the screening that suits it, and says what that dropped."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from gotl.config.quantities import seconds
from gotl.config.signal_houses import HEAT_KEYS, STANDARD, LogHouse
from gotl.core.errors import InputError
from gotl.core.signals import Array
from gotl.core.wording import WARNING, count, duration
from gotl.readers.logs import heat, meters, screening, unit_changes
from gotl.readers.logs.cells import too_many
from gotl.readers.logs.screening import Mask
from gotl.readers.logs.series import Series
from gotl.readers.logs.stamps import stamp_text
from gotl.readers.signal_map import is_air, plausible, unit_of, wrong_unit

# An air temperature that stays exactly as it is for this many `max_silence` has a dead sensor.
STUCK_SILENCES = 4
_NEVER_NEGATIVE = ("heating", "flow", "presence")
_WATER_K = 10.0  # water, and a temperature of unknown meaning, may always move this far


class Cleaner:
    """Changes a series' values in place: NaN for what is dropped. `rows` are the file's."""

    def __init__(
        self,
        house: LogHouse,
        key: str,
        origin: str,
        series: Series,
        rows: NDArray[np.int32],
        notes: list[str],
    ) -> None:
        self._house, self._key, self._origin = house, key, origin
        self._signal, self._unit = house.signals[key], unit_of(house.signals[key])
        self._series, self._values, self._rows, self._notes = series, series.values, rows, notes
        self._is_heat = key in HEAT_KEYS and self._unit.canonical in ("W", "Wh")
        self._is_heat &= not self._signal.meter
        self._jumps = screening.OUTDOORS if key == "outdoor" else screening.INDOORS

    def drop(self, where: Mask, why: str, expected: bool = False) -> None:
        """Make these values unknown, with a note. Many that are not `expected` get a warning."""
        if where.any():
            amount, row = count(int(where.sum()), "value"), self._rows[where].min()
            warning = WARNING * (not expected and too_many(int(where.sum()), len(where)))
            self._notes.append(
                f"{warning}{self._key}: dropped {amount}: {why} (first in row {row})."
            )
            self._values[where] = np.nan

    def clean(self) -> None:
        """Drop what is wrong. Raises `InputError` if nothing is left, or the unit cannot be."""
        key, signal = self._key, self._signal
        self.drop(np.isin(self._values, signal.missing), "listed in `missing`", expected=True)
        self.drop(np.abs(self._values) > 1e15, "too large to be a measurement")
        self._require_values("holds no values")
        if signal.scale and signal.scales_values(key):
            self._values *= signal.scale
        if signal.screen:
            self._follow_unit()
        if not signal.meter:
            self._keep_to_range()
        if signal.screen and signal.meter:
            self._drop_found(meters.false_readings, "the meter's total jumped, and then came back")
        elif signal.screen and is_air(key, signal):
            self._screen_air()
        elif signal.screen and key != "presence":
            self._screen_sizes()
        if key in _NEVER_NEGATIVE or self._is_heat:
            self._settle_negatives()

    def _settle_negatives(self) -> None:
        """A sensor at rest may read a little below zero, and a defrosting heat pump takes heat."""
        at, time_s, values = self._known()
        negative, kept = values < -0.05 * max(values.max(), 0), np.zeros(len(values), bool)
        why = "negative"
        if self._is_heat:
            kept, why = (
                heat.defrosting(time_s, values, negative),
                "negative, and not explained by defrosting",
            )
        if kept.any():
            self._notes.append(
                f"{self._key}: took {count(int(kept.sum()), 'negative value')} as defrosting, "
                f"which takes heat from the house (first in row {self._rows[at[kept]].min()})."
            )
        wrong = np.zeros(len(self._values), bool)
        wrong[at] = negative & ~kept
        self.drop(wrong, why)
        self._values[at[(values < 0) & ~negative]] = 0
        self._require_values("is negative throughout")

    def _require_values(self, otherwise: str) -> None:
        if np.isnan(self._values).all():
            raise InputError(
                f"{self._origin}: {self._signal.name!r}, the signal `{self._key}`, {otherwise}."
            )

    def _known(self) -> tuple[NDArray[np.intp], Array, Array]:
        """The places, times and values of the samples that are left."""
        at = np.flatnonzero(np.isfinite(self._values))
        return at, self._series.time_s[at], self._values[at]

    def _drop_found(self, find: Callable[[Array, Array], Mask], why: str) -> None:
        at, time_s, values = self._known()
        where = np.zeros(len(self._values), bool)
        where[at] = find(time_s, values)
        if not where[at].all():
            self.drop(where, why)

    def _keep_to_range(self) -> None:
        if not (limits := plausible(self._key, self._signal)):
            return
        if problem := wrong_unit(self._key, self._signal, float(np.nanmedian(self._values))):
            raise InputError(f"{self._origin}: {problem}")
        canonical = self._unit.convert(self._values)
        why = f"outside {limits[0]:g} to {limits[1]:g} {self._unit.canonical.replace('deg', '°')}"
        self.drop((canonical < limits[0]) | (canonical > limits[1]), why)
        self._require_values(f"is {why} throughout")

    def _follow_unit(self) -> None:
        at, time_s, values = self._known()
        for first, end, unit in self._unit_changes(time_s, values):
            edge = first or end
            size = abs(values[edge] - values[edge - 1]) * self._unit.factor
            step = (
                f"jumps by {size:.0f} K" if self._unit.canonical == "degC" else "changes its scale"
            )
            self._notes.append(
                f"{WARNING}{self._key}: the signal {step} at {stamp_text(time_s[edge])} (row "
                f"{self._rows[at[edge]]}), as when a sensor changes its unit. From "
                f"{stamp_text(time_s[first])} to {stamp_text(time_s[end - 1])} it is taken to be "
                f"in {unit.name}, and is converted. If that is wrong, set "
                f"`signals.{self._key}.screen: false`."
            )
            self._values[at[first:end]] = unit.convert(values[first:end])

    def _unit_changes(self, time_s: Array, values: Array) -> list[unit_changes.Change]:
        unit, signal = self._unit, self._signal
        if signal.meter:
            return unit_changes.of_meter(
                time_s, values, unit.factor if unit.canonical == "W" else None
            )
        if unit.canonical == "degC":
            # A lone spike is two steps, which must not pass for changes of unit.
            calm = np.flatnonzero(~screening.lone_spikes(time_s, unit.convert(values), _WATER_K))
            water = not is_air(self._key, signal)
            edges = np.concatenate([[0], calm[1:], [len(values)]])
            found = unit_changes.of_temperature(time_s[calm], values[calm], unit, water)
            return [c._replace(first=int(edges[c.first]), end=int(edges[c.end])) for c in found]
        if self._key not in STANDARD and unit.canonical not in ("W", "W/m2"):
            return []
        usual = ~screening.far_out(values, 3) & ~screening.error_codes(values)
        factor = 100.0 if unit.canonical == "1" else 1000.0
        large = signal.full > values[usual].max() / 10 if signal.full else unit.factor < 1000
        return unit_changes.of_scale(time_s, np.where(usual, values, 0), factor, bool(large))

    def _screen_air(self) -> None:
        key, unit, jumps = self._key, self._unit, self._jumps
        if unit.offset:  # a silent sensor gives 0 in any unit
            zeros = jumps.most_k / unit.factor
            self._drop_found(lambda _, values: screening.false_zeros(values, zeros), "a sudden 0")
        self._drop_found(
            lambda time_s, values: screening.spikes(time_s, unit.convert(values), jumps),
            "a spike, or a failed sensor",
        )
        _, time_s, values = self._known()
        longest_s = STUCK_SILENCES * seconds(self._house.max_silence)
        # What mostly stands still is coarse or simulated, and not dead.
        if screening.standing_still(time_s, values, longest_s).mean() < 0.5:
            self._drop_found(
                lambda time_s, values: screening.standing_still(time_s, values, longest_s),
                f"the value did not change for over {duration(longest_s)}",
            )
        at, time_s, values = self._known()
        steps_k = np.abs(np.diff(values)) * unit.factor
        gaps_s = np.diff(time_s)
        limits_k = np.where(gaps_s <= 3 * 3600, jumps.most_k, unit_changes.ACROSS_A_GAP_K)
        sudden = np.flatnonzero((steps_k > limits_k) & (gaps_s <= 7 * 86400))
        if len(sudden):
            first = sudden[0]
            self._notes.append(
                f"{WARNING}{key}: the signal jumps by {steps_k[first]:.0f} K at "
                f"{stamp_text(time_s[first + 1])} (row {self._rows[at[first + 1]]}), and stays "
                f"there ({count(len(sudden), 'such jump')}). If the sensor was moved or changed "
                "its unit, use only the days before or after the jump."
            )

    def _screen_sizes(self) -> None:
        key, unit = self._key, self._unit
        self._drop_found(lambda _, values: screening.error_codes(values), "a logger's error code")
        if unit.canonical == "degC":
            limit = _WATER_K / unit.factor
            self._drop_found(lambda _, values: screening.false_zeros(values, limit), "a sudden 0")

        def far_out(_: Array, values: Array) -> Mask:
            if unit.canonical == "degC":
                off_k = np.abs(values - np.median(values)) * unit.factor
                return screening.far_out(off_k, 2, floor=_WATER_K)
            if key not in STANDARD:  # rain, say, is rare and sudden
                return screening.far_out(np.abs(values - np.median(values)), 10)
            sizes = values if key in _NEVER_NEGATIVE or self._is_heat else np.abs(values)
            full = self._signal.full or (1 / unit.factor if unit.canonical == "1" else 0)
            return screening.far_out(sizes, 2) & (sizes > 1.5 * full)

        self._drop_found(far_out, "far beyond all other values")
