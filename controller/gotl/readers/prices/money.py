"""The unit of a price, as headers and cells write it: `[€/MWh]`, `p/kWh`, `eur_mwh`, `60 €`."""

import re
import unicodedata
from dataclasses import dataclass

# No household pays more for a kWh in pounds or euros, and no tariff stays below it in pence.
MAX_WHOLE = 1.5
_KWH = {"kWh": 1.0, "MWh": 1000.0}
# Roughly how many of each currency make a euro. It serves only to judge a price's scale.
_PER_EURO = dict.fromkeys(("EUR", "GBP", "USD", "CHF", "CAD", "AUD", "NZD", "BGN"), 1.0)
_PER_EURO |= {"PLN": 4, "RON": 5, "DKK": 7, "SEK": 11, "NOK": 11, "CZK": 25, "JPY": 150, "HUF": 400}
_SIGNS = {"€": "EUR", "euro": "EUR", "£": "GBP", "$": "USD", "zł": "PLN", "kč": "CZK"}
_SIGNS |= {code.lower(): code for code in _PER_EURO} | {"kr": ""}
# The hundredths, each with its currency where only one has it.
_CENTS = dict.fromkeys(("c", "ct", "cts", "cent", "cents", "¢", "øre", "ore"), "")
_CENTS |= {"p": "GBP", "pence": "GBP", "öre": "SEK", "rp": "CHF", "rappen": "CHF", "gr": "PLN"}
_CENTS |= dict.fromkeys(("snt", "eurocent", "eurocents", "eurct"), "EUR")
_WORD = re.compile(r"[^\W\d_]+|[€£$¢]")


@dataclass(frozen=True)
class PriceUnit:
    """What is not known is None."""

    per: str | None = None  # kWh or MWh
    cents: bool | None = None
    currency: str | None = None

    def over(self, other: "PriceUnit") -> "PriceUnit":
        """This unit, with what it lacks taken from `other`."""
        cents = other.cents if self.cents is None else self.cents
        return PriceUnit(self.per or other.per, cents, self.currency or other.currency)

    @property
    def complete(self) -> bool:
        return bool(self.per) and self.cents is not None

    @property
    def divisor(self) -> float:
        """A price in this unit, divided by this, is the price of a kWh in whole currency."""
        return _KWH[self.per or "kWh"] * (100 if self.cents else 1)

    def __str__(self) -> str:
        money = self.currency or "currency"
        return f"{f'hundredths of {money}' if self.cents else money} per {self.per or 'kWh'}"


def unit_in(text: str) -> PriceUnit:
    """What a heading says of its unit. A letter such as `p` counts only where a unit stands."""
    text = unicodedata.normalize("NFKC", text[:200]).replace("GBp", "pence")
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text).lower().replace("mwhe", "mwh")
    words = _WORD.findall(text)
    per = next((name for name in _KWH if name.lower() in words), None)
    before = " ".join(words).replace(" per ", " ")
    cents = [
        word
        for word in words
        if word in _CENTS
        and (
            len(word) > 3
            or words == [word]
            or re.search(rf"\b{word} {'' if word == 'p' else '(. )?'}[km]wh|¢", before)
            or re.search(rf"[(\[]{word}[)\]]|_ct$", text)
        )
    ]
    signs = [_SIGNS[word] for word in words if word in _SIGNS]
    currency = next(filter(None, [*signs, *(_CENTS[word] for word in cents)]), None)
    return PriceUnit(per, bool(cents) if cents or signs else None, currency)


def unit_of_cell(text: str) -> PriceUnit | None:
    """The unit that follows a number, or None if the text is anything else."""
    words = set(_WORD.findall(text.lower()))
    known = words and words <= {*_SIGNS, *_CENTS, "kwh", "mwh", "per"}
    return unit_in(text) if known and not re.search(r"\d", text) else None


def per_euro(currency: str) -> float | None:
    """Roughly how many of a currency, or of its cents, make a euro. None if it is not known."""
    unit = unit_of_cell(currency)
    if not unit or not (unit.currency or unit.cents):
        return None
    return _PER_EURO[unit.currency or "EUR"] * (100 if unit.cents else 1)
