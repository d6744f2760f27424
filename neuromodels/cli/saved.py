"""The arguments that pick a saved result."""

import argparse
from pathlib import Path

import continuation as ct


def add_file(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE.h5", help="a saved diagram or sweep")
    parser.add_argument(
        "--row", type=int, metavar="N", help="of a sweep, the diagram of this row (from 0)"
    )


def load_result(arguments: argparse.Namespace) -> ct.Diagram | ct.Sweep:
    result, row = ct.load(arguments.file), arguments.row
    if row is None:
        return result
    if not isinstance(result, ct.Sweep):
        raise ct.ModelError(f"--row is for sweeps, and {arguments.file} holds one diagram.")
    if not 0 <= row < len(result):
        raise ct.ModelError(f"There is no row {row}: the rows are 0 to {len(result) - 1}.")
    return result[row]


def load_diagram(arguments: argparse.Namespace) -> ct.Diagram:
    result = load_result(arguments)
    if isinstance(result, ct.Sweep):
        raise ct.ModelError(
            f"{arguments.file} holds a sweep. "
            f"Choose one of its diagrams with --row N, from 0 to {len(result) - 1}."
        )
    return result
