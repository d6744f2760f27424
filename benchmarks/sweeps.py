"""What a population of Hodgkin–Huxley diagrams costs, written to a file as it is computed.

Run it as `python -m benchmarks.sweeps`. Each figure comes from a process of its own.
"""

import argparse
import json
import statistics
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np

import continuation as ct
import neuromodels as nm
from benchmarks import auto
from benchmarks.jobs import HH_EQUILIBRIA

BOUNDS = {"I_app": (0.0, 200.0)}
SPREAD = 0.2
LONE_TRACES, AUTO_RUNS = 1000, 50
HEAVIER_WITH_CYCLES = 25
EXECUTORS = (1, 2, None)  # so many threads, and the default
RSS_UNITS_PER_MIB = 2**20 if sys.platform == "darwin" else 2**10


def measure(rows: int = 10_000, *, search: bool = True, repeats: int = 3) -> dict[str, Any]:
    """Median ratios over `repeats` rounds. The run for memory writes ten times as many rows."""
    lone, theirs, one, two, default, apart = zip(
        *(
            [
                _alone(_lone, rows, search),
                _by_auto(),
                *(_alone(_sweep, rows, search, n) for n in EXECUTORS),
                _side_by_side(rows, search, False),
            ]
            for _ in range(repeats)
        ),
        strict=True,
    )
    few = max(rows // HEAVIER_WITH_CYCLES, 2)
    cycles_one, cycles_two, cycles_default, cycles_apart = zip(
        *(
            [
                *(_alone(_sweep, few, search, n, True) for n in EXECUTORS),
                _side_by_side(few, search, True),
            ]
            for _ in range(repeats)
        ),
        strict=True,
    )
    large = _alone(_sweep, 10 * rows, search, 2)
    peak = statistics.median(run["peak_mib"] for run in two)

    def median_ratio(above: tuple[dict, ...], below: tuple[dict, ...]) -> float:
        return statistics.median(a["ms"] / b["ms"] for a, b in zip(above, below, strict=True))

    return {
        "rows": rows,
        "search": search,
        "lone_trace_ms": statistics.median(run["ms"] for run in lone),
        "one_thread_ms_per_row": statistics.median(run["ms"] for run in one),
        "two_threads_ms_per_row": statistics.median(run["ms"] for run in two),
        "cost_against_lone_trace": median_ratio(one, lone),
        "two_thread_speedup": median_ratio(one, two),
        "two_thread_speedup_with_cycles": median_ratio(cycles_one, cycles_two),
        "default_speedup": median_ratio(one, default),
        "default_speedup_with_cycles": median_ratio(cycles_one, cycles_default),
        "side_by_side_speedup": median_ratio(one, apart),
        "side_by_side_speedup_with_cycles": median_ratio(cycles_one, cycles_apart),
        "times_faster_than_auto": median_ratio(theirs, one) if auto.available() else None,
        "peak_mib": peak,
        "peak_mib_at_ten_times_the_rows": large["peak_mib"],
        "memory_ratio": large["peak_mib"] / peak,
        "file_kib_per_row": large["file_kib"],
        "identical_on_threads_and_processes": _identical(min(rows, LONE_TRACES), search),
    }


def _population(rows: int) -> tuple[ct.System, dict[str, np.ndarray]]:
    system, rng = nm.model("hh").system, np.random.default_rng(0)
    scales = {name: rng.uniform(1 - SPREAD, 1 + SPREAD, rows) for name in ("g_Na", "g_K", "g_L")}
    return system, {name: system.parameters[name] * scale for name, scale in scales.items()}


def _alone(function: Any, *arguments: Any) -> dict[str, float]:
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as process:
        return process.submit(function, *arguments).result()


def _side_by_side(rows: int, search: bool, cycles: bool) -> dict[str, float]:
    """Two sweeps that share nothing but the machine."""
    with ThreadPoolExecutor(2) as threads:
        runs = [threads.submit(_alone, _sweep, rows // 2, search, 1, cycles) for _ in range(2)]
    return {"ms": 1 / sum(1 / run.result()["ms"] for run in runs)}


def _lone(rows: int, search: bool) -> dict[str, float]:
    system, over = _population(rows)
    members = [
        system.with_parameters(**{name: column[row] for name, column in over.items()})
        for row in range(min(rows, LONE_TRACES))
    ]
    ct.trace(system, BOUNDS, search=search)
    start = perf_counter()
    for member in members:
        ct.trace(member, BOUNDS, search=search)
    return {"ms": 1000 * (perf_counter() - start) / len(members)}


def _by_auto() -> dict[str, float]:
    """The diagram of the standard cell, which costs AUTO as much as any of the population's."""
    if not auto.available():
        return {}
    with tempfile.TemporaryDirectory(dir=auto.RAM_DISK) as folder:
        program = auto.Program("hodgkin_huxley", Path(folder, "auto"))
        seconds = [program.net_time(HH_EQUILIBRIA) for _ in range(AUTO_RUNS)]
    return {"ms": 1000 * statistics.median(seconds)}


def _sweep(rows: int, search: bool, threads: int | None, cycles: bool = False) -> dict[str, float]:
    import resource  # Windows has none, and must still be able to import this module

    system, over = _population(rows)
    options = {"search": search, "cycles": cycles, "progress": False}
    ct.sweep(system, BOUNDS, _population(1)[1], **options)
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(threads) as given:
        path, pool = Path(folder, "cells.h5"), given if threads else None
        start = perf_counter()
        sweep = ct.sweep(system, BOUNDS, over, path=path, executor=pool, **options)
        seconds = perf_counter() - start
        if sweep.failures or sweep.warnings:
            raise RuntimeError(f"A time counts only if every row is complete.\n{sweep}")
        return {
            "ms": 1000 * seconds / rows,
            "peak_mib": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / RSS_UNITS_PER_MIB,
            "file_kib": path.stat().st_size / rows / 1024,
        }


def _identical(rows: int, search: bool) -> bool:
    system, over = _population(rows)
    with ProcessPoolExecutor(2, mp_context=get_context("spawn")) as processes:
        ours, theirs = (
            ct.sweep(system, BOUNDS, over, executor=pool, search=search, progress=False).table()
            for pool in (None, processes)
        )
    return all(ours[name].tobytes() == theirs[name].tobytes() for name in ours)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=10_000)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--no-search", dest="search", action="store_false")
    print(json.dumps(measure(**vars(parser.parse_args())), indent=2))
