"""The figures of `benchmarks.sweeps` as a table."""

from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from benchmarks.report import NONE, Section, size, table
from benchmarks.timing import duration, figure


def populations(rows: int, rounds: int) -> Section:
    from benchmarks import sweeps  # the only section that needs `neuromodels` in this process

    # Its processes would inherit the peak memory of this one, which the other sections raise.
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as process:
        found = process.submit(sweeps.measure, rows, repeats=rounds).result()
    lead, identical = found["times_faster_than_auto"], found["identical_on_threads_and_processes"]
    lines = [
        ["A lone `trace`", duration(found["lone_trace_ms"] / 1e3)],
        ["A row, on one thread", duration(found["one_thread_ms_per_row"] / 1e3)],
        ["A row, on two threads", duration(found["two_threads_ms_per_row"] / 1e3)],
        ["A row against a lone `trace`", figure(found["cost_against_lone_trace"])],
        ["A row on one thread, times faster than AUTO", figure(lead) if lead else NONE],
        ["Two threads against one", figure(found["two_thread_speedup"])],
        ["The same with cycles", figure(found["two_thread_speedup_with_cycles"])],
        ["The default executor against one thread", figure(found["default_speedup"])],
        ["That with cycles", figure(found["default_speedup_with_cycles"])],
        ["Two separate sweeps against one", figure(found["side_by_side_speedup"])],
        ["Those with cycles", figure(found["side_by_side_speedup_with_cycles"])],
        ["Peak memory on two threads", size(found["peak_mib"] * 2**20)],
        [f"Peak memory at {10 * rows:,} rows, against that", figure(found["memory_ratio"])],
        ["File, per row", size(found["file_kib_per_row"] * 2**10)],
        ["Identical on threads and processes", "yes" if identical else "no"],
    ]
    failures = [] if identical else ["The results depend on the executor."]
    return Section([table([f"{rows:,} HH diagrams", "Measured"], lines)], failures)
