"""`make tutorial`: runs the notebook in an empty folder, and stores its outputs in it."""

import tempfile
from pathlib import Path

import nbclient
import nbformat

NOTEBOOK = Path(__file__).parents[1] / "examples/tutorial.ipynb"

if __name__ == "__main__":
    notebook = nbformat.read(NOTEBOOK, as_version=4)
    with tempfile.TemporaryDirectory() as folder:
        nbclient.NotebookClient(notebook, record_timing=False).execute(cwd=folder)
    nbformat.write(notebook, NOTEBOOK)
