"""What a bought kWh costs and emits, by the time of day or from a file."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from gotl.config.base import InputFile, KeyProblem, Settings, brief
from gotl.config.comfort import Clock
from gotl.config.quantities import Text
from gotl.config.signal_houses import LogTime, Stamped
from gotl.core.errors import suggest
from gotl.core.signals import FUELS

MAX_INTENSITY_G_KWH = 3000  # more than twice that of power from lignite


def _fuel(name: str) -> str:
    if name not in FUELS:
        raise ValueError(f"found {brief(name)}, which is no fuel. {suggest(name, FUELS)}")
    return name


def _intensity(g_kwh: float) -> float:
    if not 0 <= g_kwh <= MAX_INTENSITY_G_KWH:
        raise ValueError(
            f"found {g_kwh:g}, but an intensity is from 0 to {MAX_INTENSITY_G_KWH:,} g/kWh."
        )
    return g_kwh


Fuel = Annotated[str, AfterValidator(_fuel)]
Price = Annotated[float, Field(ge=-1e6, le=1e6)]
Intensity = Annotated[float, AfterValidator(_intensity)]


class RateSettings(Settings):
    """A rate per kWh, such as its price or its carbon intensity, from a schedule or a file."""

    # The section's key, and what messages call one value and several.
    KEY: ClassVar[str]
    NOUN: ClassVar[str]
    NOUNS: ClassVar[str]

    schedule: dict[Clock, Price] = Field({}, description="For a kWh, from each time of day on")
    weekend: dict[Clock, Price] = Field({}, description="On Saturday and Sunday, if it differs")
    file: InputFile | None = Field(None, description="Or a table of times and values")
    column: Text | None = Field(None, description="The file's column, if it has several")
    where: dict[Text, Text] = Field({}, description="Only the file's rows with these cells")
    sheet: Text | None = Field(None, description="The workbook's sheet")
    time: LogTime = Field(LogTime(), description="The file's times, as for a log")
    stamped: Stamped | None = Field(None, description="Else as the heading says, or start")
    decimal: Literal["point", "comma"] | None = Field(None, description="The file's decimal mark")
    on_change: bool | None = Field(None, description="A value holds until the file's next row")
    year: int | None = Field(
        None, ge=1900, le=2200, description="The file's year for the season's first day"
    )

    @model_validator(mode="after")
    def _one_origin(self) -> Self:
        if self.schedule and self.file:
            raise KeyProblem("schedule", f"{self.NOUNS} take either `schedule` or `file`.")
        if self.weekend and not self.schedule:
            raise KeyProblem("weekend", f"this key needs `{self.KEY}.schedule` for the other days.")
        for key in ("where", "sheet", "stamped", "cents", "on_change", "year"):
            if not self.file and getattr(self, key, None):
                raise KeyProblem(key, f"this key goes only with `{self.KEY}.file`.")
        return self


class Charges(Settings):
    """What the controller knows of a tariff beside the forecast's prices."""

    peak_per_kw: float = Field(
        0,
        ge=0,
        le=1e9,
        description="Charge for a month's highest step of bought power, with any tax",
    )
    feed_in: Price = Field(0, description="What an exported kWh of solar power earns")


class PriceSettings(Charges, RateSettings):
    KEY, NOUN, NOUNS = "prices", "price", "prices"

    per: Literal["kWh", "MWh"] | None = Field(None, description="Else as the file says, or kWh")
    cents: bool | None = Field(None, description="The file is in cents or pence; else as it says")
    surcharge: Price = Field(0, description="Added to the price of each kWh, before tax")
    tax_rate: float = Field(0, ge=0, description="On price and surcharge: 0.2 for 20%")
    fuels: dict[Fuel, Price] = Field(
        {}, description="Fixed prices of a model's metered fuels; the others pay the tariff"
    )
    currency: str = Field("EUR", max_length=20, description="A label. A file may name another.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        # A written 0 counts as set, so that a sweep of the charge can start there.
        if not (self.schedule or self.file or "peak_per_kw" in self.model_fields_set):
            raise KeyProblem("schedule", "prices take either `schedule` or `file`.")
        if self.tax_rate > 1:
            raise KeyProblem(
                "tax_rate",
                f"found {self.tax_rate:g}, but it takes a share, such as {self.tax_rate / 100:g} "
                f"for {self.tax_rate:g}%.",
            )
        return self


class CarbonPrice(Settings):
    price_per_kg: float = Field(
        0, ge=0, le=1e9, description="Weight of a kg of CO2, in the prices' money"
    )


class CarbonSettings(CarbonPrice, RateSettings):
    KEY, NOUN, NOUNS = "carbon", "intensity", "intensities"

    schedule: dict[Clock, Intensity] = Field({}, description="g/kWh from each time of day on")
    weekend: dict[Clock, Intensity] = Field({}, description="On Saturday and Sunday, if it differs")
    fuels: dict[Fuel, Intensity] = Field(
        {}, description="Fixed g/kWh of a model's metered fuels; the others have the grid's"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not (self.schedule or self.file):
            raise KeyProblem(
                "price_per_kg" if self.price_per_kg else "schedule",
                "the grid's intensity is missing. Give `carbon.file`, or g/kWh by the time of "
                "day, as in `carbon.schedule: {00:00: 300}`.",
            )
        return self
