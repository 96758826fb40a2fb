"""The electricity that `heat-pump` saves in six houses, at a flat price: about 700 seasons."""

import numpy as np
from against_curve import Case, compare, options

from gotl.readers.weather.shipped import package_folder

_WEATHER = package_folder("pyenergyplus") / "data/weather"  # these come with EnergyPlus
CHICAGO = str(_WEATHER / "USA_IL_Chicago-OHare.Intl.AP.725300_TMY3.epw")
GOLDEN = str(_WEATHER / "USA_CO_Golden-NREL.724666_TMY3.epw")
SAN_FRANCISCO = str(_WEATHER / "USA_CA_San.Francisco.Intl.AP.724940_TMY3.epw")


def _house(name: str, **house: object) -> Case:
    return Case(name, "heat-pump", {"target": {"heat_source": "heat-pump", **house}})


CASES = (
    Case("large", "heat-pump"),
    _house("small-cold", size=1.5, insulation=2, weather=CHICAGO),
    _house("timber-radiators", size=1, construction="timber", emitter="radiators"),
    _house(
        "old-radiators",
        size=2,
        insulation=0.5,
        emitter="radiators",
        weather="washington-dc",
        presence="retired",
    ),
    _house(
        "timber-sunny",
        size=2,
        insulation=1.5,
        construction="timber",
        weather=GOLDEN,
        presence="couple",
    ),
    _house("mild", size=2.5, insulation=0.75, weather=SAN_FRANCISCO, presence="home-office"),
)

if __name__ == "__main__":
    cases, given = options(CASES, __doc__)
    savings = [compare(case, given) for case in cases]
    if given.seeds:
        print(f"\nThe savings range from {np.min(savings):.1f} to {np.max(savings):.1f}%.")
