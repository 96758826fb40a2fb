"""House files that EnergyPlus simulates."""

from pydantic import Field

from gotl.config.base import InputFile, Settings
from gotl.config.dates import SeasonSettings


class ShippedHouse(Settings):
    size: float = Field(1.0, gt=0)
    weather: str = "alpine-foreland"
    presence: str = "family"
    seed: int = Field(0, ge=0)
    season: SeasonSettings = SeasonSettings()


class ModelHouse(Settings):
    idf: InputFile
    weather: str
    zone: str | None = None
    season: SeasonSettings = SeasonSettings()
