"""The tutorial notebook, in a real kernel."""

import json
from pathlib import Path

import pytest

NOTEBOOK = Path(__file__).parents[1] / "examples/tutorial.ipynb"


def test_it_is_stored_without_outputs():
    cells = json.loads(NOTEBOOK.read_bytes())["cells"]
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in cells)


@pytest.mark.slow
def test_it_runs_and_each_result_shows_itself_once(tmp_path):
    import nbclient
    import nbformat

    notebook = nbformat.read(NOTEBOOK, as_version=4)
    nbclient.NotebookClient(notebook, timeout=300).execute(cwd=tmp_path)
    nbformat.write(notebook, tmp_path / "executed.ipynb")
    outputs = [cell.outputs for cell in notebook.cells if cell.cell_type == "code"]
    assert not [one.text for cell in outputs for one in cell if one.output_type == "stream"]
    (run,), (week,), _, (compared,), (swept,), (savings,), _ = outputs
    assert "image/png" in week.data
    for result in (run, compared, swept):
        assert "<table>" in result.data["text/html"]
        assert result.data["text/html"].count("data:image/svg+xml") == 1
    assert "programmable" in savings.data["text/plain"]
    assert (tmp_path / "runs/tutorial/equal-comfort.pdf").read_bytes().startswith(b"%PDF")
