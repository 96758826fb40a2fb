"""The result of `gotl check`, and how it is printed."""

import html
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from gotl.core.wording import WARNING


@dataclass(frozen=True)
class HouseCheck:
    """How gotl reads a house. Printing it shows the report of `gotl check`.

    Attributes:
        facts: Dict of facts about the house, such as its period, as text by label.
        signals: DataFrame with a row per signal.
        notes: Sentences on what was assumed, dropped or bridged.
        warnings: Sentences on what needs your attention.
    """

    facts: dict[str, str]
    signals: pd.DataFrame
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    @classmethod
    def of(cls, facts: dict[str, str], signals: pd.DataFrame, said: Sequence[str]) -> "HouseCheck":
        """Sort what was `said` into notes and warnings."""
        return cls(
            facts,
            signals.rename_axis("signal"),
            tuple(text for text in said if not text.startswith(WARNING)),
            tuple(text.removeprefix(WARNING) for text in said if text.startswith(WARNING)),
        )

    def __str__(self) -> str:
        width = max(map(len, self.facts)) + 2
        parts = [
            "\n".join(f"{label:<{width}}{text}" for label, text in self.facts.items()),
            _aligned(self.signals),
            "\n".join(self.notes),
            "\n".join(WARNING + text for text in self.warnings) or "No warnings.",
        ]
        return "\n\n".join(part for part in parts if part)

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(str(self))}</pre>"


def _aligned(table: pd.DataFrame) -> str:
    """Text to the left and numbers to the right, which pandas cannot do in one table."""
    columns = []
    for name, values in table.reset_index().items():
        numeric = pd.api.types.is_numeric_dtype(values)
        cells = [str(name), *(_number(value) if numeric else value for value in values)]
        width = max(map(len, cells))
        columns.append([cell.rjust(width) if numeric else cell.ljust(width) for cell in cells])
    return "\n".join("  ".join(row).rstrip() for row in zip(*columns, strict=True))


def _number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{round(value, 4) + 0.0:.3g}"
