"""A model on its way to another version, with the record of what changed and what could not."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from gotl.building.model import Fields, Model, add, find, same
from gotl.building.upgrade.schemas import Schema, Version
from gotl.config.base import brief

_NAMES_A_TYPE = re.compile(r"object_type|component_type")


@dataclass
class Upgrade:
    model: Model
    version: Version  # the model's own
    old: Schema
    new: Schema
    changes: dict[str, list[str]] = field(default_factory=dict)  # the types that each concerns
    problems: list[str] = field(default_factory=list)

    def each(self, *kinds: str) -> list[tuple[str, str, Fields]]:
        """The type, name and fields of each object of exactly these types."""
        return [(kind, *item) for kind in kinds for item in self.model.get(kind, {}).items()]

    def take(self, kind: str, fields: Fields, key: str) -> Any:
        """Remove a field. Returns its value, or else its default in the model's version."""
        value = fields.pop(key, None)
        return self.old[kind.upper()].default(key) if value in (None, "") else value

    def add(self, kind: str, name: str, /, **fields: Any) -> str:
        """Add an object without its fields that are None. Returns its name, made unique."""
        while find(self.model, name, kind):
            name += "_"
        add(self.model, kind, name, **{k: v for k, v in fields.items() if v is not None})
        return name

    def retype(self, old: str, new: str) -> None:
        """Give a type of object its new name, also in the fields that refer to it."""
        for name, fields in self.model.pop(old, {}).items():
            self.add(new, name, **fields)
            self.say(old, f"replaced by {new}")
        for _, holder, key in self.values():
            if _NAMES_A_TYPE.search(key) and same(holder[key], old):
                holder[key] = new

    def values(self) -> Iterator[tuple[str, Fields, str]]:
        """Every text in the model: the object's type, the dict that holds it, and its key."""
        for kind, _, fields in self.each(*self.model):
            lists = [value for value in fields.values() if isinstance(value, list)]
            for holder in (fields, *(entry for entries in lists for entry in entries)):
                yield from ((kind, holder, k) for k, v in holder.items() if isinstance(v, str))

    def say(self, kind: str, change: str) -> None:
        if kind not in (kinds := self.changes.setdefault(change, [])):
            kinds.append(kind)

    def refuse(self, kind: str, name: str, why: str) -> None:
        self.problems.append(f"{kind} {brief(name)}: {why}.")
