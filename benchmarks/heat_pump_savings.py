"""The savings in docs/heat-pump.md: about 500 seasons, which are kept under runs/savings."""

from savings import EXAMPLES, SEEDS, runs, show

import gotl
from gotl.config.yaml_file import read_yaml

TWO_RATES = {"prices.schedule": read_yaml(EXAMPLES / "two-rate.yaml")["prices"]["schedule"]}
IMPERFECT = {"uncertainty": read_yaml(EXAMPLES / "imperfect.yaml")["uncertainty"]}
KAPPA = (1.3,)  # the config's


def against_the_curve() -> None:
    for name, settings in {"flat": {}, "two-rate": TWO_RATES, "imperfect": IMPERFECT}.items():
        options = {"controller": ("mpc", "curve"), "kappa": KAPPA, "settings": settings}
        found = runs("heat-pump", f"heat-pump-{name}", **options)
        show(name, [found], ["house_bought_kwh", "house_cost"], "curve", "curve with timer")


def against_pi() -> None:
    options = {"controller": ("mpc", "pi"), "kappa": KAPPA, "target": ["timber-radiators"]}
    show("Timber, radiators", [runs("heat-pump", "timber", **options)], ["house_bought_kwh"], "pi")


def against_the_oracle() -> None:
    def objective(seed: int, predictor: str) -> float:
        summary = gotl.run("heat-pump", seed=seed, predictor=predictor).summary
        return float(summary["objective_first_two_weeks"])

    shares = [round(objective(seed, "bayes") / objective(seed, "oracle"), 3) for seed in SEEDS]
    print(f"\nThe objective of the first two weeks ÷ that with the oracle: {shares}")


if __name__ == "__main__":
    against_the_curve()
    against_pi()
    against_the_oracle()
