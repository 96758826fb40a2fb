"""The records of a JSON file as one table, however a web interface nests or groups them."""

import itertools
import json
import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from gotl.core.errors import InputError

_MAX_KEYS = 100
_MAX_LABELS = 20
_CHUNK = 1000  # records; it bounds the table that records with ever new keys would make
_SAMPLE = 20
_SEP = "\x1f"
_TIME = re.compile(r"\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{4}|[1-3]\d{9}(\d{3})*(\.\d+)?$")
_DAY = re.compile(r"\d{4}-\d\d-\d\d")
_NAMING = re.compile(r"(?i)(.*_)?(name|title|label|target|(feed)?id)_*")
_UNITS = ("currency", "unit", "units")

Record = dict[str, Any]


@dataclass(frozen=True)
class _Group:
    """One list of records, and what the objects around it say of them."""

    records: list[Record]
    about: dict[str, str]
    keys: tuple[str, ...]  # that lead to it
    place: tuple[str, ...]  # the same, without the keys that only name a series

    @property
    def day(self) -> dict[str, str]:
        """The date that stands above records that have only an `hour`."""
        if "hour" not in self.fields or any(map(_has_time, self.records[:_SAMPLE])):
            return {}
        dates = [text for text in (*self.about.values(), *self.keys) if _DAY.fullmatch(text)]
        return {"date": dates[-1]} if dates else {}

    @property
    def is_timed(self) -> bool:
        return any(map(_has_time, self.records[:_SAMPLE])) or bool(self.day)

    @property
    def fields(self) -> set[str]:
        return {key for record in self.records[:_SAMPLE] for key in record}


def json_table(path: Path, text: str, number_text: Callable[[float], str]) -> list[list[str]]:
    """A row of names, and a row for each record. The column `series` tells groups apart.

    Raises `InputError` if the file is damaged, or has no records.
    """
    try:
        data = json.loads(text, parse_int=str, parse_float=lambda cell: number_text(float(cell)))
        groups = _alike(list(_groups(data, _Group([], {}, (), ()))))
        table = _joined(groups) if groups else pd.DataFrame()
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: the file is damaged JSON: {error}.") from None
    if table.empty:
        raise InputError(
            f"{path}: the file is JSON, but has no list of records with a time and values."
        )
    return [
        _short_names(list(table)),
        *table.astype(object).fillna("").map(str).to_numpy().tolist(),
    ]


def _is_time(cell: object) -> bool:
    return isinstance(cell, str) and bool(_TIME.match(cell))


def _has_time(record: Record) -> bool:
    return any(_has_time(v) if isinstance(v, dict) else _is_time(v) for v in record.values())


def _groups(node: object, around: _Group) -> Iterator[_Group]:
    """Every list of records in `node`."""
    if isinstance(node, list) and node:
        yield from _groups_of_list(node, around)
    elif isinstance(node, dict):
        about = around.about | _about(node)
        if records := _records_of_object(node):
            yield replace(around, records=records, about=about)
            return
        by_series = all(isinstance(member, list) for member in node.values())
        for key, member in node.items():
            place = around.place if by_series else (*around.place, key)
            yield from _groups(member, _Group([], about, (*around.keys, key), place))


def _groups_of_list(node: list[Any], around: _Group) -> list[_Group]:
    """A list of objects is itself the records, unless they hold records with times."""
    if all(isinstance(row, list) and len(row) == 2 for row in node) and any(map(_is_time, node[0])):
        names = ("time", "value") if _is_time(node[0][0]) else ("value", "time")
        return [replace(around, records=[dict(zip(names, row, strict=True)) for row in node])]
    records = [member for member in node if isinstance(member, dict)]
    if records and {"entity_id", "last_changed"} <= records[0].keys():
        return [replace(around, records=_states(records))]
    inner = [group for member in node[:_SAMPLE] for group in _groups(member, around)]
    if records and not any(group.is_timed for group in inner):
        return [replace(around, records=records)]
    return inner + [group for member in node[_SAMPLE:] for group in _groups(member, around)]


def _about(node: Record) -> dict[str, str]:
    """An object's plain members, with those of its objects of tags."""
    tags = (node[key] for key in ("meta", "tags", "metric") if isinstance(node.get(key), dict))
    return {k: v for members in (node, *tags) for k, v in members.items() if isinstance(v, str)}


def _records_of_object(node: Record) -> list[Record]:
    """Of InfluxDB's `columns` and `values`, of a list for each column, or of values by time."""
    lists = {key: member for key, member in node.items() if isinstance(member, list) and member}
    rows = lists.get("values") or lists.get("data") or []
    if "columns" in lists and all(isinstance(row, list) for row in rows):
        return [dict(zip(map(str, lists["columns"]), row, strict=False)) for row in rows]
    times = next((cells for cells in lists.values() if _is_time(cells[0])), [])
    if len(lists := {key: cells for key, cells in lists.items() if len(cells) == len(times)}) > 1:
        return [dict(zip(lists, row, strict=True)) for row in zip(*lists.values(), strict=True)]
    if all(_is_time(key) and not isinstance(cell, dict | list) for key, cell in node.items()):
        return [{"time": key, "value": cell} for key, cell in node.items()]
    return []


def _states(records: list[Record]) -> list[Record]:
    """Home Assistant's history. A minimal response names the entity and its unit only once."""
    first = records[0].get("attributes")
    unit = first.get("unit_of_measurement") if isinstance(first, dict) else None
    shared = {"entity_id": records[0]["entity_id"], "attributes": {"unit_of_measurement": unit}}
    # A change of an attribute, such as a thermostat's temperature, moves only `last_updated`.
    return [
        shared | record | {"last_changed": record.get("last_updated") or record.get("last_changed")}
        for record in records
    ]


def _alike(groups: list[_Group]) -> list[_Group]:
    """The largest group, and those of its kind: other series, other days or other pages."""
    if not groups:
        return []
    main = max(groups, key=lambda group: (group.is_timed, len(group.records)))
    return [
        group
        for group in groups
        if group.is_timed == main.is_timed
        and (group.place == main.place or group.fields == main.fields)
    ]


def _joined(groups: list[_Group]) -> pd.DataFrame:
    frames, columns = [], list[str]()
    for group, own in zip(groups, _labels(groups), strict=True):
        for first in range(0, len(group.records), _CHUNK):
            frame = pd.json_normalize(group.records[first : first + _CHUNK], sep=_SEP)
            columns = list(dict.fromkeys([*columns, *frame.columns]))[:_MAX_KEYS]
            labels = pd.DataFrame({k: v for k, v in own.items() if k not in frame}, frame.index)
            frames.append(frame.filter(columns).join(labels))
    return pd.concat(frames, ignore_index=True)


def _labels(groups: list[_Group]) -> list[dict[str, str]]:
    """For each group, its unit, and the names and words in which it differs from the others."""
    names = [[*g.keys, *(v for k, v in g.about.items() if _NAMING.fullmatch(k))] for g in groups]
    common = set.intersection(*map(set, names))
    shared = set.intersection(*(set(group.about.items()) for group in groups))
    found = []
    for group, own in zip(groups, names, strict=True):
        # Beside records with their own times, a date only parts one series into days.
        days = set(filter(_DAY.fullmatch, own)) if group.is_timed else set()
        series = ",".join(dict.fromkeys(name for name in own if name not in common | days))
        words = {
            key: text
            for key, text in group.about.items()
            if key in _UNITS or ((key, text) not in shared and text[:1].isalpha())
        }
        labels = ({"series": series} if series else {}) | group.day | words
        found.append(dict(itertools.islice(labels.items(), _MAX_LABELS)))
    return found


def _short_names(paths: list[str]) -> list[str]:
    """A nested value's own key, or its whole path if another column has that key too."""
    keys = [path.rpartition(_SEP)[2] for path in paths]
    counts = Counter(keys)
    return [
        key if counts[key] == 1 else path.replace(_SEP, ".")
        for key, path in zip(keys, paths, strict=True)
    ]
