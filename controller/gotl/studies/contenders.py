"""The predictors that an open-loop study compares, with the sources that each starts from."""

from collections.abc import Mapping
from dataclasses import replace

from gotl.config.run import RunConfig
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
        # What each of the user's predictors got for its first start, over the whole recording.
        self._offered: dict[str, tuple[own_transfer.Source, ...]] = {}
        self._notes = sources.notes_of(self._prepared)

    @property
    def names(self) -> list[str]:
        return list(self._kinds)

    @property
    def _used(self) -> dict[str, list[str]]:
        return {name: own_transfer.used_names(houses) for name, houses in self._offered.items()}

    def with_source(self) -> list[str]:
        """The predictors that have used a source."""
        built_in = (
            name for name, (kind, model) in self._kinds.items() if model and kind != "oracle"
        )
        using = {*built_in, *(name for name, houses in self._used.items() if houses)}
        return [name for name in self._kinds if name in using]

    def used_sources(self) -> list[str]:
        """The names of the sources that any predictor has used."""
        if self._fit and set(self.with_source()) - self._own.keys():
            return self._fit.names
        return list(dict.fromkeys(name for names in self._used.values() for name in names))

    def notes(self) -> list[str]:
        unused = [name for name in self._own if self._config.sources and not self._used.get(name)]
        return [*self._notes * bool(self.used_sources()), *map(unused_sources, unused)]

    def fit(self, zone: Zone, runs: ThermostatRuns) -> None:
        """Fit the sources for this zone. Several are also shown one by one, and pooled."""
        config, self._zone = self._config, zone
        if self._prepared:
            self._fit = fit = sources.fit_sources(self._prepared, zone, config, runs)
            self._notes += fit.notes(zone, config.learning.lags, self._built_in)
            self._kinds |= {name: (name, fit.combined) for name in self._built_in}
            if len(fit.parts) > 1:
                models = {f"source_{n}": part for n, part in enumerate(fit.parts, 1)}
                models["pooled"] = replace(fit.combined, tca=None)
                self._kinds |= {name: ("source", model) for name, model in models.items()}
        if "oracle" in self._kinds:
            self._kinds["oracle"] = "oracle", sources.oracle(config).model(zone, runs)
        self._kinds[PERSISTENCE] = PERSISTENCE, None

    def make(self, name: str) -> Predictor:
        """A predictor that has seen nothing of the target."""
        config, zone = self._config, self._zone
        if own := self._own.get(name):
            houses = own_transfer.offered(self._fit, zone, config.learning.lags)
            self._offered.setdefault(name, houses)
            return own.make(zone, config.controller_settings(), houses)
        kind, model = self._kinds[name]
        return make_predictor(kind, zone, model, config.learning, config.step_h)
