"""The tutorial notebook, in a real kernel."""

import json

import pytest

from manual.pages import ROOT, shape

NOTEBOOK = ROOT / "examples/tutorial.ipynb"


def code_cells(notebook):
    return [cell for cell in notebook["cells"] if cell["cell_type"] == "code"]


def shown(notebook):
    outputs = [one for cell in code_cells(notebook) for one in cell["outputs"]]
    return [shape("".join(one["data"]["text/plain"])) for one in outputs]


def test_it_is_stored_with_the_outputs_of_one_run_from_top_to_bottom():
    cells = code_cells(json.loads(NOTEBOOK.read_bytes()))
    assert [cell["execution_count"] for cell in cells] == list(range(1, len(cells) + 1))
    assert all(cell["outputs"] for cell in cells)


@pytest.mark.slow
def test_it_runs_and_each_result_shows_itself_once(tmp_path):
    import nbclient
    import nbformat

    notebook = nbformat.read(NOTEBOOK, as_version=4)
    nbclient.NotebookClient(notebook, timeout=300).execute(cwd=tmp_path)
    outputs = [cell.outputs for cell in code_cells(notebook)]
    assert not [one.text for cell in outputs for one in cell if one.output_type == "stream"]
    assert shown(notebook) == shown(json.loads(NOTEBOOK.read_bytes())), "Run `make tutorial`."
    (run,), (week,), _, (compared,), (swept,), (savings,), _ = outputs
    assert "image/png" in week.data
    for result in (run, compared, swept):
        assert "<table>" in result.data["text/html"]
        assert result.data["text/html"].count("data:image/svg+xml") == 1
    assert "programmable" in savings.data["text/plain"]
    assert (tmp_path / "runs/tutorial/equal-comfort.pdf").read_bytes().startswith(b"%PDF")
