"""Checks that every relative link and anchor in the Markdown files resolves, and that the index lists every page."""

import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import unquote

ROOT = Path(__file__).resolve().parent.parent
INDEX = ROOT / "docs" / "README.md"
CODE_BLOCK = re.compile(r"^ *```.*?^ *```$", re.MULTILINE | re.DOTALL)
CODE_SPAN = re.compile(r"`[^`\n]*`")
HEADING = re.compile(r"^#+ +(.+)$", re.MULTILINE)
RELATIVE_LINK = re.compile(r"\]\((?![a-z]+:)([^)#\s]*)(?:#([^)\s]*))?\)")


def prose(page: Path) -> str:
    return CODE_BLOCK.sub("", page.read_text(encoding="utf-8"))


def anchors(page: Path) -> set[str]:
    """As GitHub makes them: lower case, no punctuation, and hyphens for spaces."""
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in HEADING.findall(prose(page))}


def links(page: Path) -> Iterator[tuple[Path, str]]:
    for name, anchor in RELATIVE_LINK.findall(CODE_SPAN.sub("", prose(page))):
        yield (page.parent / unquote(name)).resolve() if name else page, anchor


def problems(pages: list[Path]) -> Iterator[str]:
    for page in pages:
        for target, anchor in links(page):
            if not target.exists():
                yield f"{page.relative_to(ROOT)}: there is no {target}"
            elif anchor and (target.suffix != ".md" or anchor not in anchors(target)):
                yield f"{page.relative_to(ROOT)}: {target.name} has no heading for #{anchor}"

    listed = {INDEX} | {target for target, _ in links(INDEX)}
    for page in pages:
        if page.parent == INDEX.parent and page not in listed:
            yield f"docs/README.md does not list {page.name}"


def main() -> int:
    names = subprocess.check_output(["git", "ls-files", "*.md"], cwd=ROOT, encoding="utf-8").splitlines()
    found = list(problems([ROOT / name for name in names]))
    print("\n".join(found) or f"The links of {len(names)} pages resolve.")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
