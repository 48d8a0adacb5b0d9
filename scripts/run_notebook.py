"""Runs a notebook in this Python, from the current folder, and fails unless it has drawn its plots.

python scripts/run_notebook.py docs/primes.ipynb OUT.ipynb
"""

import sys

import nbformat
from nbclient import NotebookClient

notebook = nbformat.read(sys.argv[1], as_version=4)
NotebookClient(notebook, timeout=600, record_timing=False).execute()
outputs = [output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", [])]
if sum("image/png" in output for output in outputs) < 2:
    sys.exit("the notebook has not drawn its plots")
nbformat.write(notebook, sys.argv[2])
