"""Markdown tables, the description of the machine, and their places in the docs."""

import os
import platform
import re
import sys
from collections.abc import Iterable, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

import continuation as ct
from benchmarks import auto
from benchmarks.timing import figure

ROOT = Path(__file__).resolve().parent.parent
PAGE = ROOT / "docs" / "benchmarks.md"
NONE = "–"


class Section(NamedTuple):
    blocks: Sequence[str]
    failures: Sequence[str] = ()

    def __str__(self) -> str:
        return "\n\n".join([*self.blocks, *self.failures])


def say(status: str) -> None:
    print(status, file=sys.stderr, flush=True)


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Padded, so that it also reads well in a terminal."""
    cells = [[str(cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * width for width in widths])
    return "\n".join(f"| {' | '.join(map(str.ljust, row, widths))} |" for row in cells)


def size(in_bytes: float) -> str:
    if in_bytes >= 2**20:
        return f"{figure(in_bytes / 2**20)} MiB"
    return f"{figure(in_bytes / 2**10)} KiB"


def setting() -> str:
    """The machine, how busy it is, and the versions."""
    versions = [f"neurocont {ct.__version__}", f"Python {platform.python_version()}"]
    versions += [f"{name} {version(name)}" for name in ("numba", "NumPy", "SciPy")]
    versions += [auto.version()] if auto.available() else []
    return (
        f"{_processor()}, {os.cpu_count()} cores, {platform.system()} {platform.machine()}, "
        f"load {os.getloadavg()[0]:.1f} at the start. {', '.join(versions)}."
    )


def _processor() -> str:
    info = Path("/proc/cpuinfo")
    named = info.exists() and re.search(r"^model name\s*: (.*)$", info.read_text(), re.MULTILINE)
    return named[1] if named else platform.processor() or "Unknown processor"


def with_section(page: str, name: str, text: str) -> str:
    """The page with `text` in place of what stands between the section's two marks."""
    begin, end = f"<!-- begin {name} -->", f"<!-- end {name} -->"
    before, has_begin, rest = page.partition(begin)
    _, has_end, after = rest.partition(end)
    if not (has_begin and has_end):
        raise ValueError(f"The page lacks the marks {begin} and {end}.")
    return f"{before}{begin}\n\n{text}\n\n{end}{after}"
