"""A predictor and a controller of your own. From this folder:

gotl sweep exp3 --predictor gotl,own_parts:OneLag --controller mpc,own_parts:Proportional
"""

import numpy as np

import gotl


class OneLag:
    """Least squares on the last step alone, fitted again after each interval.

    A window has a row per step: the room temperature, the heating, and the zone's other inputs.
    """

    lags = 1

    def __init__(self, zone, settings):
        size = len(zone.columns) + 1
        self._gram, self._moment = 0.01 * np.eye(size), np.zeros(size)
        self._change = np.zeros(size)

    def predict(self, window):
        room_c, forecast = window[0, 0], []
        for inputs in window[:-1, 1:]:
            room_c += self._change @ [room_c, *inputs, 1.0]
            forecast.append(room_c)
        return forecast

    def learn(self, window):
        x, y = np.c_[window[:-1], np.ones(len(window) - 1)], np.diff(window[:, 0])
        known = np.isfinite(x.sum(axis=1) + y)
        self._gram += x[known].T @ x[known]
        self._moment += x[known].T @ y[known]
        self._change = np.linalg.solve(self._gram, self._moment)


class Proportional:
    """Opens the valve as far as the room is too cold. A sweep's κ sets how eagerly."""

    def __init__(self, zones, settings):
        self._per_k = settings.mpc.kappa / 100

    def step(self, measurement, forecasts):
        decisions = {}
        for zone, measured in measurement.zones.items():
            too_cold_k = forecasts[zone]["setpoint_c"][0] - measured["room_c"]
            decisions[zone] = gotl.Decision(min(max(self._per_k * too_cold_k, 0.0), 1.0))
        return decisions


if __name__ == "__main__":
    print(gotl.run("exp3", days=7, predictor=OneLag))
    print(gotl.run("exp3", days=7, controller=Proportional))
