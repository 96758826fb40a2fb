"""Converts the performance tables from before 9.2 to Table:Lookup."""

import itertools

from gotl.building.model import Fields
from gotl.building.upgrade.state import Upgrade

_AXES = {"Table:OneIndependentVariable": "x", "Table:TwoIndependentVariables": "xy"}
_METHODS = {  # the new interpolation and extrapolation
    "linearinterpolationoftable": ("Linear", "Constant"),
    "lagrangeinterpolationlinearextrapolation": ("Cubic", "Linear"),
}


def add_lookup(
    up: Upgrade, name: str, axes: list[Fields], outputs: list[float], **fields: object
) -> str:
    """Add a table, and return its name. `outputs` run through the last axis fastest."""
    variables = [
        up.add("Table:IndependentVariable", f"{name} Axis {number}", **axis)
        for number, axis in enumerate(axes, 1)
    ]
    listed = [{"independent_variable_name": variable} for variable in variables]
    return up.add(
        "Table:Lookup",
        name,
        independent_variable_list_name=up.add(
            "Table:IndependentVariableList", f"{name} Axes", independent_variables=listed
        ),
        values=[{"output_value": output} for output in outputs],
        **fields,
    )


def lookup_tables(up: Upgrade) -> None:
    """Tables that interpolate on a full grid. Those that fitted a curve have no successor."""
    for kind, name, fields in up.each(*_AXES):
        del up.model[kind][name]
        letters = _AXES[kind]
        method = str(up.take(kind, fields, "interpolation_method"))
        keys = up.old[kind.upper()].group_fields
        rows = [[entry.get(key) for key in keys] for entry in fields.get("values", [])]
        points = {tuple(row[:-1]): row[-1] for row in rows if None not in row}
        grid = [sorted(set(axis)) for axis in zip(*points, strict=True)]
        if method.lower() not in _METHODS:
            up.refuse(
                kind, name, "the table fits a curve to its values. Replace it with a Curve object"
            )
        elif not points or any(point not in points for point in itertools.product(*grid)):
            up.refuse(kind, name, "the table's values are in a file, or do not fill a grid")
        else:
            between, beyond = _METHODS[method.lower()]
            axes = [
                {
                    "interpolation_method": between,
                    "extrapolation_method": beyond,
                    "minimum_value": fields.get(f"minimum_value_of_{letter}"),
                    "maximum_value": fields.get(f"maximum_value_of_{letter}"),
                    "values": [{"value": value} for value in values],
                }
                for letter, values in zip(letters, grid, strict=True)
            ]
            divisor = fields.get("normalization_reference") or None
            add_lookup(
                up,
                name,
                axes,
                [points[point] for point in itertools.product(*grid)],
                normalization_method=divisor and "DivisorOnly",
                normalization_divisor=divisor,
                minimum_output=fields.get("minimum_table_output"),
                maximum_output=fields.get("maximum_table_output"),
            )
            up.say(kind, f"replaced by a Table:Lookup with {between.lower()} interpolation")
