"""A MkDocs hook. Pages link to `examples/`, which lies outside `docs/`, so the site gets a copy."""

from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

EXAMPLES = Path(__file__).parents[1] / "examples"


def on_files(files: Files, config: MkDocsConfig) -> Files:
    for path in sorted(EXAMPLES.glob("*.*")):
        files.append(File.generated(config, _in_site(path), abs_src_path=str(path)))
    return files


def on_page_markdown(markdown: str, **_: object) -> str:
    for path in EXAMPLES.glob("*.*"):
        markdown = markdown.replace(f"../examples/{path.name})", f"{_in_site(path)})")
    return markdown


def _in_site(path: Path) -> str:
    """A browser shows a file that ends in .txt, and downloads any other."""
    return f"examples/{path.name}" + ("" if path.suffix == ".ipynb" else ".txt")
