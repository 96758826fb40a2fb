"""The faults of an answer, whose wording is for programs, as sentences for the house's owner."""

import re

from gotl.control.planning.review import OUTWEIGHED
from gotl.control.sensing.room_sensor import FAHRENHEIT

_SIGNALS = {
    "room_c": "the room temperature",
    "outdoor_c": "the outdoor temperature",
    "inlet_c": "the supply temperature",
    "tank_c": "the tank temperature",
    "setpoint_c": "the set point",
    "lowest_c": "the lowest temperature that is wanted",
    "highest_c": "the highest temperature that is wanted",
    "solar_w": "the sunshine",
    "solar_w_m2": "the sunshine",
    "surplus_kw": "the spare solar power",
    "carbon_g_kwh": "carbon intensity",
    "hot_water": "the report of hot-water runs",
}
# These are plain words too, so they stand for a signal only as a sentence's subject.
_SUBJECTS = {
    "heating": "the heater's state",
    "presence": "the report of who is in",
    "blocked": "the signal that blocks the heat pump",
}
_BY_START = {
    FAHRENHEIT: "the thermometer seems to report in °F, but the room is set up for °C",
    OUTWEIGHED: "the room is left cold, because comfort counts too little against these prices. "
    "Give comfort more weight, and check that the prices are per kWh",
}
_FINDINGS = {
    "is out of range": "has an impossible value",
    "jumped": "has jumped, and is not believed yet",
    "is stuck": "has not changed for too long",
}


def fault(text: str) -> str:
    """The fault without the names of signals and settings. A name of the owner's own stays."""
    for start, words in _BY_START.items():
        if text.startswith(start):
            return sentence(words)
    if found := re.fullmatch(rf"(.+) (is missing|{'|'.join(_FINDINGS)})", text):
        subject, finding = found.groups()
        if subject not in _SIGNALS | _SUBJECTS and not subject.startswith("the forecast of "):
            subject = f"the reading “{subject}”"
        text = f"{_SUBJECTS.get(subject, subject)} {_FINDINGS.get(finding, finding)}"
    return sentence(re.sub(r"“.*”|\w+", lambda word: _SIGNALS.get(word[0], word[0]), text))


def sentence(text: str) -> str:
    """With a capital and a full stop, unless it is empty."""
    return text and f"{text[0].upper()}{text[1:].removesuffix('.')}."
