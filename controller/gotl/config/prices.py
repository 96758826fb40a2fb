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
_FUEL_NAMES = ", ".join(f"`{fuel}`" for fuel in FUELS)


def _fuel(name: str) -> str:
    if name not in FUELS:
        raise ValueError(f"found {brief(name)}, which is not a known fuel. {suggest(name, FUELS)}")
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

    schedule: dict[Clock, Price] = Field(
        {},
        description='Price of a kWh by time of day, as in `{"06:00": 0.36, "22:00": 0.18}`. Each '
        "holds until the next.",
    )
    weekend: dict[Clock, Price] = Field(
        {}, description="Schedule of prices for Saturday and Sunday. Default: as on working days."
    )
    file: InputFile | None = Field(
        None, description="CSV, xlsx or JSON file of times and values, in place of `schedule`."
    )
    column: Text | None = Field(
        None,
        description="Column of `file` to read, if it has several: its name, a part of its name, "
        "or its number.",
    )
    where: dict[Text, Text] = Field(
        {}, description="Filter on the rows of `file`, as column and value, such as `{Area: AT}`."
    )
    sheet: Text | None = Field(None, description="Sheet to read, if `file` is a workbook.")
    time: LogTime = Field(
        LogTime(),
        description="Where `file` has its times, and their format and time zone. Default: "
        "detected.",
    )
    stamped: Stamped | None = Field(
        None,
        description="Whether a time in `file` marks the `start` or the `end` of its interval. "
        "Default: as the heading says, otherwise `start`.",
    )
    decimal: Literal["point", "comma"] | None = Field(
        None, description="Decimal mark of `file`. Default: detected."
    )
    on_change: bool | None = Field(
        None,
        description="Whether each value in `file` holds until the next row, however late that "
        "comes. Default: detected.",
    )
    year: int | None = Field(
        None,
        ge=1900,
        le=2200,
        description="Year of `file` to use for the season's first day, if the file does not "
        "cover the season's own dates. Dates are shifted so that weekdays match.",
    )

    @model_validator(mode="after")
    def _one_origin(self) -> Self:
        if self.schedule and self.file:
            raise KeyProblem(
                "schedule", f"give either `schedule` or `file` for the {self.NOUNS}, not both."
            )
        if self.weekend and not self.schedule:
            raise KeyProblem("weekend", f"this key needs `{self.KEY}.schedule` for the other days.")
        for key in ("where", "sheet", "stamped", "cents", "on_change", "year"):
            if not self.file and getattr(self, key, None):
                raise KeyProblem(key, f"this key applies only to `{self.KEY}.file`.")
        return self


class Charges(Settings):
    """What the controller knows of a tariff beside the forecast's prices."""

    peak_per_kw: float = Field(
        0,
        ge=0,
        le=1e9,
        description="Peak charge per kW of each calendar month's highest power from the grid, as "
        "a mean over one step. Include any tax, since none is added.",
    )
    feed_in: Price = Field(
        0,
        description="Feed-in price: what an exported kWh of solar power earns. No surcharge or "
        "tax is applied to it.",
    )


class PriceSettings(Charges, RateSettings):
    """The tariff: a bought kWh costs `(price + surcharge) × (1 + tax_rate)`.

    Give `schedule` or `file`. With `peak_per_kw`, both may be left out, and a kWh then costs 1, as
    it does without this section.
    """

    KEY, NOUN, NOUNS = "prices", "price", "prices"

    per: Literal["kWh", "MWh"] | None = Field(
        None,
        description="Unit of energy that the prices in `file` are for. Default: as the file "
        "says, otherwise `kWh`.",
    )
    cents: bool | None = Field(
        None,
        description="Whether the prices in `file` are in cents or pence. Default: as the file "
        "says, otherwise `false`.",
    )
    surcharge: Price = Field(0, description="Amount added to the price of each kWh, before tax.")
    tax_rate: float = Field(
        0, ge=0, description="Tax on price and surcharge, as a share of at most 1: 0.2 for 20%."
    )
    fuels: dict[Fuel, Price] = Field(
        {},
        description="Fixed prices per kWh of the fuels that an EnergyPlus model meters, as in "
        "`{natural_gas: 0.09}`. No surcharge or tax is added, and fuels that are not listed pay "
        f"the tariff. The fuels are {_FUEL_NAMES}.",
    )
    currency: str = Field(
        "EUR",
        max_length=20,
        description="Label for costs; nothing is converted. If this is left at `EUR`, a currency "
        "that `file` names is used.",
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        # A written 0 counts as set, so that a sweep of the charge can start there.
        if not (self.schedule or self.file or "peak_per_kw" in self.model_fields_set):
            raise KeyProblem(
                "schedule", "the prices are missing. Give either `schedule` or `file`."
            )
        if self.tax_rate > 1:
            raise KeyProblem(
                "tax_rate",
                f"found {self.tax_rate:g}, but it takes a share, such as {self.tax_rate / 100:g} "
                f"for {self.tax_rate:g}%.",
            )
        return self


class CarbonPrice(Settings):
    """The weight of emissions in the objective."""

    price_per_kg: float = Field(
        0,
        ge=0,
        le=1e9,
        description="Cost that plans assign to a kg of CO₂, in the currency of the prices. With "
        "0, emissions are only counted.",
    )


class CarbonSettings(CarbonPrice, RateSettings):
    """The emissions of a bought kWh. Give `schedule` or `file`."""

    KEY, NOUN, NOUNS = "carbon", "intensity", "intensities"

    schedule: dict[Clock, Intensity] = Field(
        {},
        description='Carbon intensity by time of day, from 0 to 3,000 g/kWh, as in `{"06:00": '
        '420, "22:00": 180}`. Each holds until the next.',
    )
    weekend: dict[Clock, Intensity] = Field(
        {},
        description="Schedule of intensities for Saturday and Sunday. Default: as on working days.",
    )
    fuels: dict[Fuel, Intensity] = Field(
        {},
        description="Fixed intensities in g/kWh of the fuels that an EnergyPlus model meters, as "
        "in `{natural_gas: 202}`. Fuels that are not listed have the grid's intensity.",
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
