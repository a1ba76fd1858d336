"""Adds the pages and examples outside docs/ to the site, so that the same links work there and in a clone."""

import re
from pathlib import Path

from mkdocs.structure.files import File

ROOT = Path(__file__).resolve().parents[1]
OUTSIDE = ["README.md", "CONTRIBUTING.md"]


def on_files(files, config):
    examples = [f"examples/{path.name}" for path in ROOT.glob("examples/*.*")]
    for name in OUTSIDE + examples:
        files.append(File.generated(config, name, abs_src_path=str(ROOT / name)))
    return files


def on_page_markdown(markdown, page, **_):
    if page.file.src_uri in OUTSIDE:
        return markdown.replace("](docs/", "](").replace("[examples/](examples)", "`examples/`")
    return re.sub(r"\]\(\.\./(?=examples/|CONTRIBUTING|README)", "](", markdown)
