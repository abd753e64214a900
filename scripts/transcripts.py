"""Checks the console blocks of Markdown pages against bin/planarz.

usage: python3 scripts/transcripts.py PAGE...

In such a block, a line that starts with "$ " is a command, and the lines up to
the next one are what it prints. The commands of a page run one after another
in a scratch folder that has a copy of examples/.
"""

import math
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
NUMBER = re.compile(r"(-?\d+(?:\.\d+)?(?:e[-+]?\d+)?)")
# These depend on the machine. The pages leave the line with the time out.
VARYING = re.compile(r"^time .*|(?<=^bond) +\d+", re.M)
ESTIMATE = re.compile(rf"{NUMBER.pattern} ± {NUMBER.pattern}")
ROUNDING = 1e-9


def commands(page: str) -> Iterator[tuple[str, str]]:
    """Yields each command of a page with the output shown for it."""
    for block in re.findall(r"^```console\n(.*?)^```", page, re.M | re.S):
        for entry in re.split(r"^\$ ", block, flags=re.M)[1:]:
            command, _, shown = entry.partition("\n")
            yield command, shown


def same_estimates(got: str, shown: str) -> bool:
    """Values agree within their error estimates, and none is far worse."""
    for one, other in zip(ESTIMATE.findall(got), ESTIMATE.findall(shown)):
        x, dx, y, dy = map(float, one + other)
        if not math.isclose(x, y, rel_tol=ROUNDING, abs_tol=dx + dy):
            return False
        if dx > 100 * dy + ROUNDING:
            return False
    return True


def pieces(text: str) -> list[str]:
    """Splits what must not vary into words and numbers, by turns."""
    text = ESTIMATE.sub("±", VARYING.sub("", text))
    return NUMBER.split(" ".join(text.split()))


def same(got: str, shown: str) -> bool:
    """Compares words exactly, and numbers without a ± to nine digits."""
    a, b = pieces(got), pieces(shown)
    return a[::2] == b[::2] and same_estimates(got, shown) and all(
        math.isclose(float(x), float(y), rel_tol=ROUNDING, abs_tol=ROUNDING)
        for x, y in zip(a[1::2], b[1::2])
    )


def check(page: Path, folder: Path) -> Iterator[bool]:
    """Runs the commands of a page, and yields whether each agrees."""
    shutil.copytree(ROOT / "examples", folder / "examples")
    for command, shown in commands(page.read_text(encoding="utf-8")):
        run = subprocess.run(
            command.replace("go run ./cmd/planarz", "planarz"),
            shell=True, cwd=folder, encoding="utf-8",
            stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
        )
        agrees = run.returncode == 0 and same(run.stdout, shown)
        print(f"--- {'PASS' if agrees else 'FAIL'}: {page}: {command}")
        if not agrees:
            print(f"the page shows\n{shown}but it printed\n{run.stdout}"
                  f"and ended with status {run.returncode}")
        yield agrees


def main() -> int:
    os.environ["PATH"] = f"{ROOT / 'bin'}{os.pathsep}{os.environ['PATH']}"
    outcomes: list[bool] = []
    for name in sys.argv[1:]:
        with tempfile.TemporaryDirectory() as folder:
            outcomes += check(Path(name), Path(folder))
    if not outcomes:
        print("--- FAIL: the pages show no commands")
    return 0 if outcomes and all(outcomes) else 1


if __name__ == "__main__":
    sys.exit(main())
