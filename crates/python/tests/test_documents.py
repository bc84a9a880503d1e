"""The notebook and the examples in the docs run, and results draw themselves."""

import re
import shutil
import subprocess
import sys
from html.parser import HTMLParser
from pathlib import Path

import flowtwin
import nbformat
import pytest
from nbclient import NotebookClient
from support import CLAIMS, REPOSITORY


class Tags(HTMLParser):
    def __init__(self, html: str) -> None:
        super().__init__()
        self.found: list[tuple[str, dict[str, str | None]]] = []
        self.feed(html)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.found.append((tag, dict(attrs)))


def test_a_name_stays_text_in_a_notebook() -> None:
    name = '"><blink>&amp;'
    [(tag, attributes)] = Tags(flowtwin.read_log(CLAIMS, rename_activity={"Pay": name})._repr_html_()).found
    assert (tag, attributes["sandbox"]) == ("iframe", "allow-scripts")
    page = attributes["srcdoc"] or ""
    assert "&lt;blink&gt;&amp;amp;" in page
    assert "blink" not in [tag for tag, _ in Tags(page).found]


def test_the_notebook_reaches_its_decision() -> None:
    path = REPOSITORY / "notebooks/staffing.ipynb"
    notebook = nbformat.read(path, as_version=4)  # type: ignore[no-untyped-call]
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": path.parent}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    pages = [output.get("data", {}).get("text/html", "") for output in outputs]
    assert sum(page.startswith("<iframe") and "&lt;svg" in page for page in pages) >= 2
    assert not any("<progress" in page for page in pages)
    assert outputs[-1]["text"].startswith("Decision: one more assessor")


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_examples_of_a_page_run(page: str, tmp_path: Path) -> None:
    blocks = re.findall(r"```python\n(.*?)```", (REPOSITORY / page).read_text(encoding="utf-8"), re.DOTALL)
    assert blocks
    for folder in ("sample-logs", "pipelines"):
        shutil.copytree(REPOSITORY / folder, tmp_path / folder)
    script = "\n".join(blocks)
    outcome = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True, check=False)
    assert outcome.returncode == 0, outcome.stderr
