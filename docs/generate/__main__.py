"""Writes the reference pages from the code: `python docs/generate [FOLDER]`."""

import argparse
from pathlib import Path

import api_page
import commands_page
import house_files_page
import http_page
import settings_page

PAGES = {
    "settings.md": settings_page.blocks,
    "house-files.md": house_files_page.blocks,
    "commands.md": commands_page.blocks,
    "api.md": api_page.blocks,
    "http.md": http_page.blocks,
}
NOTICE = "<!-- `make docs` writes this page from the code. Do not edit it by hand. -->"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python docs/generate", description=__doc__)
    reference = Path(__file__).resolve().parents[1] / "reference"
    parser.add_argument("folder", nargs="?", type=Path, default=reference)
    folder = parser.parse_args().folder
    folder.mkdir(parents=True, exist_ok=True)
    for name, blocks in PAGES.items():
        text = "\n\n".join(block.strip() for block in (NOTICE, *blocks()) if block)
        (folder / name).write_text(f"{text}\n", encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main()
