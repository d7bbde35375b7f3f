"""Runs the manual's walk-throughs as they stand, and checks the output that they show.

Usage: python walkthroughs.py [PAGE.md ...], with fsolink on the PATH and its wheel installed in this Python.
With no page, it runs those that docs/README.md lists under "Walk-throughs".

A page's sh blocks run as one script, and its python blocks as another, in an empty folder and in a network namespace
with only loopback up. Each line of its text blocks must then be in the output, in order. Numbers may differ, since
they depend on the CPU, so a page states what must hold with --require, cmp or assert.
A block is left out if it names no language, or if the line before it is <!-- not run: REASON -->.
"""

import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

INDEX = Path(__file__).resolve().parent.parent / "docs" / "README.md"
BLOCK = re.compile(r"^(<!-- not run: .+? -->\n)?```(\w*)\n((?s:.*?))^```$", re.MULTILINE)
NUMBER = re.compile(r"[-+]?\d+(,\d{3})*(\.\d+)?(e[-+]?\d+)?")
INTERPRETERS = {"sh": ["bash", "-euo", "pipefail"], "python": [sys.executable]}

# The namespace of processes ends whatever a failed page left in the background.
ISOLATED = ["unshare", "--map-root-user", "--net", "--pid", "--fork", "--kill-child", "--mount-proc"]
WITH_LOOPBACK = ["sh", "-c", 'ip link set lo up && exec "$@"', "sh"]

# Only a page that hangs comes near this.
HANG_SECONDS = 600


class Failure(Exception):
    """A page does not work as it is written."""


def listed_pages() -> list[Path]:
    section = INDEX.read_text(encoding="utf-8").split("\n## Walk-throughs\n")[1].split("\n## ")[0]
    return [INDEX.parent / name for name in re.findall(r"\]\(([^)]+\.md)\)", section)]


def blocks_by_language(page: Path) -> dict[str, str]:
    blocks: dict[str, str] = {}
    for is_left_out, language, body in BLOCK.findall(page.read_text(encoding="utf-8")):
        if language and not is_left_out:
            blocks[language] = blocks.get(language, "") + body
    return blocks


def run(language: str, script: str) -> str:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "walk-through").write_text(script, encoding="utf-8")
        result = subprocess.run(
            [*ISOLATED, *WITH_LOOPBACK, *INTERPRETERS[language], "walk-through"],
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            timeout=HANG_SECONDS,
        )
    if result.returncode != 0:
        raise Failure(f"its {language} blocks ended with status {result.returncode}.\n{result.stdout}")
    return result.stdout


def without_numbers(line: str) -> str:
    return " ".join(NUMBER.sub("#", line).split())


def check_output(shown: str, output: str) -> None:
    # Each search goes on from the last match, which checks the order too.
    remaining = map(without_numbers, output.splitlines())
    for line in shown.splitlines():
        if without_numbers(line) not in remaining:
            raise Failure(f"it shows a line that was not printed:\n{line}\n\nThe output was:\n{output}")


def check(page: Path) -> None:
    blocks = blocks_by_language(page)
    shown = blocks.pop("text", "")
    if not blocks or not blocks.keys() <= INTERPRETERS.keys():
        raise Failure(f"it needs sh or python blocks, and no others but text. It has {sorted(blocks)}.")
    check_output(shown, "".join(run(language, script) for language, script in blocks.items()))


def main() -> int:
    pages = [Path(name) for name in sys.argv[1:]] or listed_pages()
    failures = 0
    for page in pages:
        start = time.monotonic()
        try:
            check(page)
            print(f"{page.name} works, in {time.monotonic() - start:.0f} s")
        except (Failure, subprocess.TimeoutExpired) as failure:
            print(f"{page.name} FAILED: {failure}")
            failures += 1
    return 1 if failures or not pages else 0


if __name__ == "__main__":
    sys.exit(main())
