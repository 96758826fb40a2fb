"""A valve's own rules: its least output, and its shortest times open and closed."""

from gotl.config.controller import MpcSettings
from gotl.control.planning.solvers.problem import Switching
from gotl.core.state import Stateful

_AJAR = 0.2  # how far a modulating valve opens to keep its circuit flowing
_LONG_AGO_STEPS = 100


class Valve(Stateful):
    """Follows any wanted output, by opening for a share of the steps where that is too little.

    Attributes:
        output: The last command.
        held: For how many steps it has been open, or closed.
        owed: The output that was wanted and not yet given.
    """

    STATE = {"output": "output", "held": "held", "owed": "owed"}

    def __init__(self, settings: MpcSettings) -> None:
        self._min_on, self._min_off = settings.min_on_steps, settings.min_off_steps
        self.least = settings.min_output if settings.heating == "modulating" else 1.0
        self.ajar = max(self.least, _AJAR)
        self.output, self.held, self.owed = 0.0, self._min_off, 0.0

    @property
    def on(self) -> bool:
        return self.output > 0

    @property
    def is_free(self) -> bool:
        """Whether no minimum time holds it."""
        return self.held >= (self._min_on if self.on else self._min_off)

    def switching(self) -> Switching:
        return Switching(self._min_on, self._min_off, self.on, min(self.held, _LONG_AGO_STEPS))

    def nearest(self, wanted: float) -> float:
        """The output that it can give, and that comes closest over time."""
        if wanted >= self.least or not wanted:
            return wanted
        due = wanted + self.owed
        output = self.least if due >= self.least / 2 else 0.0
        self.owed = due - output
        return output

    def within_times(self, output: float) -> float:
        """The output, or what the minimum times hold it to."""
        if (output > 0) == self.on or self.is_free:
            return output
        return min(self.output, self.ajar)

    def after_rest(self, output: float, steps: float) -> float:
        """It opens or closes only once it has rested for so many steps. Until then it is owed."""
        if self.held >= steps:
            return output
        self.owed += output - self.output
        return self.output

    def release(self, output: float) -> None:
        """Another control moves it, and last gave this output. No rest or least time holds it."""
        self.output, self.owed = min(max(output, 0.0), 1.0), 0.0
        self.held = max(self._min_on, self._min_off, _LONG_AGO_STEPS)

    def set(self, output: float) -> None:
        self.held = self.held + 1 if (output > 0) == self.on else 1
        self.output = output
