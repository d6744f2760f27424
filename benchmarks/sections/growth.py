"""How time and memory grow with the steps, the mesh and the states."""

import gc
import statistics
import tracemalloc
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple
from unittest.mock import patch

import continuation as ct
from benchmarks import models
from benchmarks.checks import Found, WrongAnswer, answer_of, judge, require
from benchmarks.jobs import OURS, max_step_for
from benchmarks.report import NONE, Section, say, size, table
from benchmarks.sections.comparison import TOLERANCES
from benchmarks.timing import duration, figure, in_turn, timer_of
from continuation.engine import buffer
from continuation.exploration.cycles import orbits
from continuation.results.trajectory import ORBIT_DEGREE

STEPS = (1_000, 10_000, 100_000)
STATES = (4, 40, 400)
# The intervals go as the error target to the power -1/5, so these ask for ten times as many.
ERROR_TARGETS = (orbits.ERROR_TARGET, orbits.ERROR_TARGET / 10**5)


class Case(NamedTuple):
    compute: Callable[[], ct.Diagram]
    reference: Sequence[Found]
    size_of: Callable[[ct.Diagram], float]
    kind: str = "equilibrium"


class Usage(NamedTuple):
    size: float
    steps: int
    seconds: float
    peak_bytes: int
    kept_bytes: int


def growth(rounds: int) -> Section:
    series = {
        "Steps: HH equilibria": _steps,
        "Mean intervals: HH cycles": _meshes,
        "States: Bratu": _states,
    }
    rows: list[list[str]] = []
    notes, failures = [], []
    for title, cases in series.items():
        say(f"growing: {title}")
        try:
            usages = [_usage(case, rounds) for case in cases()]
        except WrongAnswer as error:
            failures.append(f"No time counts for: {title}. {error}")
            continue
        rows += map(partial(_row, title), usages, [None, *usages])
        if cases is _meshes:
            notes.append(_orbit_note(usages[0]))
    header = ["What grows", "Size", "Steps", "Time", "Per step", "Peak memory"]
    header += ["Size grew", "Time grew", "Memory grew"]
    return Section([table(header, rows), *notes], failures)


def _steps() -> list[Case]:
    trace = partial(ct.trace, models.hodgkin_huxley(), models.HH_WINDOW, search=False)
    return [
        Case(
            partial(trace, max_step=max_step_for(trace, steps)),
            models.HH_HOPF_POINTS,
            lambda diagram: answer_of(diagram).steps,
        )
        for steps in STEPS
    ]


def _meshes() -> list[Case]:
    system = models.hodgkin_huxley()

    def trace(target: float) -> ct.Diagram:
        with patch.object(orbits, "ERROR_TARGET", target):  # there is no public setting
            return ct.trace(system, models.HH_WINDOW, search=False, cycles=True)

    def mean_intervals(diagram: ct.Diagram) -> float:
        stored = (orbit for branch in diagram.branches for orbit in branch.orbits)
        return statistics.mean(len(orbit) // ORBIT_DEGREE for orbit in stored)

    return [
        Case(partial(trace, target), models.HH_CYCLE_POINTS, mean_intervals, "cycle")
        for target in ERROR_TARGETS
    ]


def _states() -> list[Case]:
    return [
        Case(
            partial(ct.trace, models.bratu(states), models.BRATU_WINDOW, search=False),
            [models.bratu_fold(states)],
            lambda diagram: len(diagram.system.states),
        )
        for states in STATES
    ]


def _usage(case: Case, rounds: int) -> Usage:
    seconds = statistics.median(in_turn({OURS: timer_of(case.compute)}, rounds)[OURS])
    # The kernels allocate nothing themselves, so Python's tracer sees every array.
    tracemalloc.start()
    diagram = case.compute()
    buffer._spare_buffers.cache_clear()  # work arrays, which are no part of the diagram
    gc.collect()
    kept, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    answer = answer_of(diagram, case.kind)
    ((low, high),) = diagram.bounds.values()
    require(OURS, judge(answer.found, case.reference, TOLERANCES[OURS] * (high - low)))
    return Usage(case.size_of(diagram), answer.steps, seconds, peak, kept)


def _row(title: str, usage: Usage, before: Usage | None) -> list[str]:
    factors = [
        f"× {figure(getattr(usage, name) / getattr(before, name))}" if before else NONE
        for name in ("size", "seconds", "peak_bytes")
    ]
    times = map(duration, (usage.seconds, usage.seconds / usage.steps))
    counts = f"{usage.size:,.0f}", f"{usage.steps:,}"
    return ["" if before else title, *counts, *times, size(usage.peak_bytes), *factors]


def _orbit_note(usage: Usage) -> str:
    return (
        f"A stored HH orbit, of {usage.size:.0f} intervals on average, takes "
        f"{size(usage.kept_bytes / usage.steps)} of memory. "
        f"The diagram with all {usage.steps:,} takes {size(usage.kept_bytes)}."
    )
