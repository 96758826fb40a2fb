"""The table in docs/results.md: a January with and without a peak charge."""

from typing import Any

import gotl

JANUARY = {
    "season.start": "01-01",
    "season.end": "01-31",
    "prices.schedule": {"06:00": 0.36, "22:00": 0.18},
    "mpc.zones": "all",
}
CASES: dict[str, tuple[str, dict[str, Any]]] = {
    "On/off valves, 24 hours in a band": ("exp3", {"mpc.horizon": 48, "mpc.track": "band"}),
    "Modulating valves, 24 hours": ("exp3", {"mpc.horizon": 48, "mpc.heating": "modulating"}),
    "`heat-pump`": ("heat-pump", {}),
}
PER_KW = 15


def main() -> None:
    print(f"| Without a charge, and at {PER_KW} a kW | Peak, kW | Energy's cost | Too cold, K·h |")
    print("|---|---|---|---|")
    for name, (config, own) in CASES.items():
        settings = JANUARY | own | ({"mpc.kappa": 30} if config == "exp3" else {})
        free, charged = (
            gotl.run(
                config,
                source="fleet",
                predictor="bayes",
                tune_baseline=False,
                settings=settings | {"prices.peak_per_kw": per_kw},
            ).summary
            for per_kw in (0, PER_KW)
        )
        cells = [
            f"{free['house_peak_kw']:.1f}, {charged['house_peak_kw']:.1f}",
            ", ".join(f"{one['objective_terms']['energy']:.0f}" for one in (free, charged)),
            f"{free['too_cold_kh']:.0f}, {charged['too_cold_kh']:.0f}",
        ]
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
