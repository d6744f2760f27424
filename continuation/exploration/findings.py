"""What an exploration returns."""

from typing import NamedTuple

from continuation.results.records import Branch, Point


class Findings(NamedTuple):
    branches: list[Branch]
    points: list[Point]
    omissions: list[str]
    """A sentence for each thing that is known to exist but was not followed."""
