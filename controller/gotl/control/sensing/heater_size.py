"""How far one step of a modulating heater lifts its room, measured without the predictor."""

import math

from gotl.control.sensing.history import History
from gotl.core.state import Stateful

_STRONG_K = 3.0  # a heater whose step of full output adds more must be rationed
_UNSEEN_K, _FIRST_STEPS = 15.0, 3  # what it may add, until the room has shown otherwise
_URGENT_K = 3.0  # a room that lacks so much does not wait for that
_NOISE_K = 0.3
_RECENT_STEPS = 8
_MEMORY = 4.0  # of squared changes in heating
# The gains of a PI controller. It settles whether the room keeps a step's heat, loses it at once,
# or gets it late.
_INTEGRAL, _PROPORTIONAL = 0.4, 0.6


class HeaterSize(Stateful):
    """Fits `Δ²room = rise·Δheating`. In these differences, the room's slow losses cancel.

    `products` and `squares` are the sums of that fit, and `steps` counts those with heating.
    """

    STATE = {"products": "products", "squares": "squares", "steps": "steps"}

    def __init__(self, history: History) -> None:
        self._history = history
        self.products = self.squares = 0.0
        self.steps = 0

    def restored(self) -> None:
        if self.squares < 0:
            raise ValueError("the sum of squares is negative.")

    def learn(self, is_first: bool) -> None:
        """Take in the step that has ended. Before the first, the room is taken to be at rest."""
        room_c, heating = self._history.room_c[-3:].tolist(), self._history.heating
        change = heating.item(-2) - (0.0 if is_first else heating.item(-3))
        bend_k = room_c[2] - 2 * room_c[1] + room_c[0]
        kept = _MEMORY / max(self.squares + change**2, _MEMORY)
        self.products = kept * (self.products + change * bend_k)
        self.squares = kept * (self.squares + change**2)
        self.steps += heating.item(-2) > 0

    @property
    def is_strong(self) -> bool:
        return self.products > _STRONG_K * self.squares + _NOISE_K * math.sqrt(self.squares)

    @property
    def most_rise_k(self) -> float:
        """The most that a step at a heating of 1 may add, for all that is known."""
        if self.squares < (_NOISE_K / _UNSEEN_K) ** 2:
            return _UNSEEN_K
        return max(self.products / self.squares, 0.0) + _NOISE_K / math.sqrt(self.squares)

    def most_heating(self, target_c: float, offered: float) -> float:
        """The most that suits it, on the way to `target_c`. `offered` is that of the last step."""
        if self.is_strong:
            return self._pi_output(target_c, offered)
        return self._start_limit(target_c, offered)

    def is_due(self, pulse: float, target_c: float) -> bool:
        """Whether a step with this heating would end nearer to `target_c` than one without.

        The aim is moved by the room's recent error, so that its mean comes out right.
        """
        recent_c = self._history.room_c[-_RECENT_STEPS:]
        before_c, room_c = recent_c[-2:].tolist()
        aim_c = 2 * target_c - recent_c.mean().item()
        halfway = pulse / 2 - self._history.heating.item(-1)
        return 2 * room_c - before_c + halfway * self.most_rise_k < aim_c

    def _start_limit(self, target_c: float, offered: float) -> float:
        """A heater of unknown size is turned up in stages, each of which shows more of it."""
        rise_k = _UNSEEN_K if self.steps < _FIRST_STEPS else self.most_rise_k
        lacking_k = max(target_c - self._history.room_c.item(-1), 0.0)
        if rise_k < 2 * _STRONG_K or lacking_k > _URGENT_K:
            return math.inf
        return offered + (_STRONG_K + lacking_k) / rise_k

    def _pi_output(self, target_c: float, offered: float) -> float:
        (before_c, room_c), rise_k = self._history.room_c[-2:].tolist(), self.most_rise_k
        # Heat that does not arrive must not wind it up, because it may return in any step.
        last = min(offered, self._history.heating.item(-1) + 2 * _STRONG_K / rise_k)
        change_k = _INTEGRAL * (target_c - room_c) - _PROPORTIONAL * (room_c - before_c)
        return max(last + change_k / rise_k, 0.0)
