"""The predictors that an open-loop study compares, with the sources that each starts from."""

from collections.abc import Mapping
from dataclasses import replace

from gotl.config.run import RunConfig
from gotl.config.sources import labels
from gotl.core.signals import Zone
from gotl.learning.predictors import Predictor
from gotl.learning.predictors.catalogue import PERSISTENCE, make_predictor
from gotl.learning.transfer.source import SourceModel
from gotl.simulation.thermostat_runs import ThermostatRuns
from gotl.studies import own_transfer, sources
from gotl.studies.plugins import Plugin, unused_sources, uses_sources


class Contenders:
    """Making it checks the sources, and `fit` simulates them. `persistence` always takes part.

    `plugins` has each predictor by its name, with None for a built-in one.
    """

    def __init__(self, config: RunConfig, plugins: Mapping[str, Plugin | None]) -> None:
        self._config = config
        self._own = {name: own for name, own in plugins.items() if own}
        self._kinds: dict[str, tuple[str, SourceModel | None]] = {n: (n, None) for n in plugins}
        wanting = [name for name, own in plugins.items() if uses_sources(name, own)]
        self._built_in = [name for name in wanting if name not in self._own]
        if self._built_in:
            sources.require(config, self._built_in[0])
        used = config.sources if wanting else ()
        self._prepared = [sources.PreparedSource(source, config) for source in used]
        self._fit: sources.SourceFit | None = None
        self.sources = labels([config.target, *used])[1:]
        self.with_source = wanting if used else []
        self.notes = sources.notes_of(self._prepared)
        if config.sources:
            self.notes += [unused_sources(name) for name in self._own if name not in wanting]

    @property
    def names(self) -> list[str]:
        return list(self._kinds)

    def fit(self, zone: Zone, runs: ThermostatRuns) -> None:
        """Fit the sources for this zone. Several are also shown one by one, and pooled."""
        config, self._zone = self._config, zone
        if self._prepared:
            self._fit = fit = sources.fit_sources(self._prepared, zone, config, runs)
            self.notes += fit.notes(zone, config.learning.lags, is_combined=bool(self._built_in))
            self._kinds |= {name: (name, fit.combined) for name in self._built_in}
            if len(fit.parts) > 1:
                models = {f"source_{n}": part for n, part in enumerate(fit.parts, 1)}
                models["pooled"] = replace(fit.combined, tca=None)
                self._kinds |= {name: ("source", model) for name, model in models.items()}
                self.with_source = [*self.with_source, *models]
        if "oracle" in self._kinds:
            self._kinds["oracle"] = "oracle", sources.oracle(config).model(zone, runs)
        self._kinds[PERSISTENCE] = PERSISTENCE, None

    def make(self, name: str) -> Predictor:
        """A predictor that has seen nothing of the target."""
        config, zone = self._config, self._zone
        if own := self._own.get(name):
            fit = self._fit if own.takes_sources else None
            houses = own_transfer.offered(fit, zone, config.learning.lags) if fit else ()
            return own.make(zone, config.controller_settings(), houses)
        kind, model = self._kinds[name]
        return make_predictor(kind, zone, model, config.learning, config.step_h)
