"""`heat-pump` on two rates, with imperfect information, and against the oracle.

six_houses.py has its saving at a flat price. The tunings are kept under runs/savings.
"""

from against_curve import FLAT, TIMED, Case, compare, options
from savings import EXAMPLES

import gotl
from gotl.config.yaml_file import read_yaml

TWO_RATES = {"prices.schedule": read_yaml(EXAMPLES / "two-rate.yaml")["prices"]["schedule"]}
IMPERFECT = {"uncertainty": read_yaml(EXAMPLES / "imperfect.yaml")["uncertainty"]}
CASES = (
    Case("two-rate", "heat-pump", TWO_RATES, TIMED),
    Case("imperfect", "heat-pump", IMPERFECT, FLAT),
)


def against_the_oracle(seeds: range) -> None:
    def objective(seed: int, predictor: str) -> float:
        summary = gotl.run("heat-pump", seed=seed, predictor=predictor, tune_baseline=False).summary
        return float(summary["objective_first_two_weeks"])

    shares = [round(objective(seed, "bayes") / objective(seed, "oracle"), 3) for seed in seeds]
    print(f"\nThe objective of the first two weeks ÷ that with the oracle: {shares}")


if __name__ == "__main__":
    cases, given = options(CASES, __doc__)
    for case in cases:
        compare(case, given)
    if given.seeds and not given.cases:
        against_the_oracle(range(given.seeds))
