"""Counts and durations in messages."""

WARNING = "Warning: "  # starts a note that needs the user's attention


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def duration(seconds: float) -> str:
    for limit_s, size_s, unit in ((2 * 86400, 86400, "days"), (3600, 3600, "h"), (60, 60, "min")):
        if seconds >= limit_s:
            return f"{round(seconds / size_s, 1):,g} {unit}"
    return f"{seconds:g} s"
