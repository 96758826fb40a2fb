"""House files that map named signals: a foreign FMU, or a log."""

from gotl.config.base import InputFile, Settings
from gotl.config.dates import SeasonSettings


class FmuHouse(Settings):
    fmu: InputFile
    season: SeasonSettings = SeasonSettings()


class LogHouse(Settings):
    log: InputFile
