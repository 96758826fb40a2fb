"""Imports point one way. Every import is read, also those inside functions."""

import ast
import graphlib
from pathlib import Path

import pytest

import gotl

PACKAGE = Path(gotl.__file__).parent
# From the top. A folder imports from lower rows, and not from the others in its own.
LAYERS = (
    ("cli",),
    ("service", "gym"),
    ("studies",),
    ("reports", "simulation", "live"),
    ("plants", "control"),
    ("building", "learning"),
    ("readers", "native"),
    ("config",),
    ("core",),
)
ROW = {folder: row for row, folders in enumerate(LAYERS) for folder in folders}
# These work on arrays, and know neither files nor EnergyPlus.
ON_ARRAYS = ("control", "learning")
FOLDERS = sorted(path.parent.name for path in PACKAGE.glob("*/__init__.py"))


def imported(source, package):
    """The dotted name of everything that a module in `package` imports, with its line."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from ((alias.name, node.lineno) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) + 1 - node.level] if node.level else ()
            module = ".".join([*base, *filter(None, [node.module])])
            yield from ((f"{module}.{alias.name}", node.lineno) for alias in node.names)


def is_allowed(folder, name):
    top, _, rest = name.partition(".")
    other = rest.partition(".")[0]
    if top != "gotl" or other in (folder, "", "__version__"):
        return True
    if other not in ROW:  # the public API, whose functions are the studies
        return ROW[folder] < ROW["studies"]
    if folder in ON_ARRAYS and other in ("building", "readers"):
        return False
    return ROW[other] > ROW[folder]


def circle(package):
    """Modules of `package` of which each imports the next, back to the first, if there are any."""
    files = {
        ".".join(file.relative_to(package.parent).with_suffix("").parts): file
        for file in package.rglob("*.py")
    }
    files = {name.removesuffix(".__init__"): file for name, file in files.items()}
    imports = {}
    for module, file in files.items():
        found = imported(file.read_text(), file.parent.relative_to(package.parent).parts)
        homes = (name if name in files else name.rpartition(".")[0] for name, _ in found)
        imports[module] = sorted(set(homes) & files.keys() - {module})
    try:
        graphlib.TopologicalSorter(imports).prepare()
    except graphlib.CycleError as error:
        return error.args[1][::-1]
    return []


def test_no_modules_import_each_other_in_a_circle():
    found = circle(PACKAGE)
    assert not found, " imports ".join(found)


def test_a_circle_is_found_through_functions_annotations_and_packages(tmp_path):
    (package := tmp_path / "top").mkdir()
    (package / "__init__.py").write_text("from top import a")
    (package / "a.py").write_text("def lazy():\n    from .b import name")
    (package / "b.py").write_text("if TYPE_CHECKING:\n    from top import name")
    assert set(circle(package)) == {"top", "top.a", "top.b"}


def test_every_folder_has_a_layer():
    assert set(FOLDERS) <= set(ROW)


@pytest.mark.parametrize("folder", FOLDERS)
def test_a_folder_imports_only_from_those_below_it(folder):
    wrong = [
        f"{file.relative_to(PACKAGE)}:{line} imports {name}"
        for file in (PACKAGE / folder).rglob("*.py")
        for name, line in imported(file.read_text(), file.parent.relative_to(PACKAGE.parent).parts)
        if not is_allowed(folder, name)
    ]
    assert not wrong, "\n".join(wrong)


@pytest.mark.parametrize(
    "source",
    [
        "import gotl.studies.run",
        "from gotl import simulation",
        "from gotl import run",
        "from ..service import app",
        "def lazy():\n    from gotl.simulation.loop import drive",
    ],
)
def test_an_import_against_the_layers_is_found_in_any_form(source):
    ((name, _),) = imported(source, ("gotl", "reports"))
    assert not is_allowed("reports", name)
