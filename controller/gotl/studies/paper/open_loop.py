"""Experiments 1 to 4 over several seeds, and when the target model overtakes the source."""

import itertools
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gotl.config.loading import load_config
from gotl.learning.predictors.catalogue import PERSISTENCE
from gotl.simulation.loop import Progress
from gotl.studies.predict import PredictResult, predict

EXPERIMENTS = ("exp1", "exp2", "exp3", "exp4")
COVARIANCES = (1e-6, 1e-4, 1e-2, 1.0, 100.0, 1e4)
_COVARIANCE = "learning.initial_covariance"


@dataclass(frozen=True)
class OpenLoop:
    errors: pd.DataFrame  # experiment, time, predictor, rmse_k, alpha: means over the seeds
    scores: pd.DataFrame  # experiment, seed, predictor, first_week, season
    crossovers: pd.DataFrame  # experiment, seed, covariance, weeks
    covariance: float  # the one behind `errors` and `scores`
    notes: list[str]


def crossover_weeks(errors: pd.DataFrame) -> float:
    """The best moment to swap the source model for the target model for good; infinite if never.

    Unlike the first crossing of two noisy curves, it needs no smoothing and no threshold.
    """
    wide = errors.pivot(index="time", columns="predictor", values="rmse_k")
    lead_k = np.r_[0.0, np.nancumsum(wide["target"] - wide["source"])]
    best = int(lead_k.argmax())
    interval_weeks = (wide.index[-1] - wide.index[0]) / pd.Timedelta(weeks=max(len(wide) - 1, 1))
    return np.inf if best == len(wide) else best * interval_weeks


def run_experiments(seeds: int, settings: Mapping[str, Any], progress: Progress) -> OpenLoop:
    usual = load_config(EXPERIMENTS[0], settings).learning.initial_covariance
    errors, scores, crossovers, notes = [], [], [], dict[str, None]()
    cases = list(itertools.product(EXPERIMENTS, range(seeds)))
    for done, (experiment, seed) in enumerate(cases):
        progress("Open loop", done, len(cases))
        case = {"experiment": experiment, "seed": seed}
        result = predict(experiment, seed=seed, settings=settings)
        papers = result.errors[result.errors["predictor"] != PERSISTENCE]
        errors.append(papers.assign(experiment=experiment))
        names = papers["predictor"].unique()
        scores += [case | {"predictor": name} | result.summary["rmse_k"][name] for name in names]
        notes |= dict.fromkeys(f"{experiment}: {note}" for note in result.summary["notes"])
        for covariance in sorted({*COVARIANCES, usual}):
            found = result.errors
            if covariance != usual:
                found = _with_covariance(result, case, settings, covariance)
            weeks = crossover_weeks(found)
            crossovers.append(case | {"covariance": covariance, "weeks": weeks})
    means = pd.concat(errors).groupby(["experiment", "predictor", "time"], sort=False).mean()
    return OpenLoop(
        means.reset_index(), pd.DataFrame(scores), pd.DataFrame(crossovers), usual, list(notes)
    )


def _with_covariance(
    usual: PredictResult, case: Mapping[str, Any], settings: Mapping[str, Any], covariance: float
) -> pd.DataFrame:
    changed = {**settings, _COVARIANCE: covariance}
    target = predict(case["experiment"], seed=case["seed"], predictor="target", settings=changed)
    return pd.concat([usual.errors[usual.errors["predictor"] == "source"], target.errors])
