"""A term of your own: the grid operator asks for little power in the evening.

python examples/own_term.py
cd examples; gotl run whole-house.yaml --set 'terms=[own_term:EveningLimit]'
"""

import gotl


class EveningLimit:
    """From 17:00 to 20:00, each hour costs the square of the kW that are bought above a limit."""

    def __init__(self, limit_kw=3.0, weight=5.0):
        self.limit_kw, self.weight = limit_kw, weight

    def costs(self, steps):
        evening = (steps.hour >= 17) & (steps.hour < 20)
        weight = self.weight * steps.step_h * evening
        return [gotl.Distance("house_bought_kw", high=self.limit_kw, weight=weight)]


def evening_kw(result):
    heat_kwh = result.timeseries.set_index("time")["house_heat_kwh"]
    return 2 * heat_kwh.between_time("17:00", "19:30").mean()


if __name__ == "__main__":
    settings = {"mpc.zones": "all", "season.start": "01-05"}
    for terms in ([], [EveningLimit()]):
        result = gotl.run("exp3", days=5, settings=settings, terms=terms)
        print(f"{evening_kw(result):.1f} kW in the evening, {result.summary['objective_terms']}")
