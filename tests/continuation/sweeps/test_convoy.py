"""Rows that take turns on one thread."""

import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import continuation as ct
from continuation.base.threads import SEAT
from continuation.engine.jit import entry, modes
from continuation.engine.jit.kernels import compiled, kernel
from continuation.sweeps import batches, convoy

pytestmark = pytest.mark.skipif(
    entry.is_disabled() or modes.current() is not modes.FAST or not convoy._HAS_OWN_ERRSTATE,
    reason="a convoy needs our own entrance, and NumPy 2",
)


@kernel
def _halve(number):
    if number % 2:
        raise ValueError("odd")
    return number // 2


def halve(number):
    return compiled(_halve, "a test")(number)


@pytest.fixture
def convoys(monkeypatch):
    """The size of each. Every thread has company, and every batch but the first is large."""
    sizes, run = [], convoy.run_in_convoy
    monkeypatch.setattr(convoy._TRAFFIC, "threads", {-1})
    monkeypatch.setattr(batches, "TARGET_SECONDS", 1e9)
    monkeypatch.setattr(convoy, "run_in_convoy", lambda *job: (sizes.append(job[1]), run(*job)))
    return sizes


def test_all_tasks_reach_their_kernel_before_any_goes_on():
    log = []

    def task():
        log.append(SEAT.get())
        log.append(halve(20 * SEAT.get()))

    convoy.run_in_convoy(task, 3)
    assert log == [1, 2, 3, 10, 20, 30]


def test_a_kernel_raises_in_the_task_that_called_it():
    found = {}

    def task():
        try:
            found[SEAT.get()] = halve(SEAT.get())
        except ValueError as error:
            found[SEAT.get()] = str(error)

    convoy.run_in_convoy(task, 4)
    assert found == {1: "odd", 2: 1, 3: "odd", 4: 2}


def test_an_interrupt_unwinds_every_task_and_frees_the_turn():
    unwound = []

    def task():
        try:
            halve(2)
            if SEAT.get() == 2:
                raise KeyboardInterrupt
            halve(2)
            pytest.fail("a task went on")
        finally:
            unwound.append(SEAT.get())

    with pytest.raises(KeyboardInterrupt):
        convoy.run_in_convoy(task, 4)
    assert sorted(unwound) == [1, 2, 3, 4]
    assert not convoy._TRAFFIC._turn.locked()
    assert halve(8) == 4


def test_a_thread_alone_makes_no_convoy_and_one_with_company_does():
    seats, has_begun, may_end = [], threading.Event(), threading.Event()
    convoy.share_thread(lambda: seats.append(SEAT.get()), 3)
    with ThreadPoolExecutor(1) as other:
        other.submit(convoy.share_thread, lambda: (has_begun.set(), may_end.wait()), 1)
        has_begun.wait()
        convoy.share_thread(lambda: seats.append(SEAT.get()), 3)
        may_end.set()
    assert seats == [0, 1, 2, 3]


@pytest.mark.parametrize("cycles", [False, True])
def test_rows_in_a_convoy_have_the_bits_of_lone_traces(
    brusselator, convoys, assert_same_diagram, cycles
):
    bounds, values = {"b": (0.5, 4.0)}, np.linspace(0.8, 1.5, 20 if cycles else 200)
    with ThreadPoolExecutor(2) as threads:
        sweep = ct.sweep(brusselator, bounds, {"a": values}, executor=threads, cycles=cycles)
    assert max(convoys) > 3
    assert sweep.table("hopf")["b"] == pytest.approx(1 + values**2, abs=1e-8)
    for row, value in enumerate(values):
        alone = ct.trace(brusselator.with_parameters(a=value), bounds, cycles=cycles)
        assert_same_diagram(sweep[row], alone)
        assert sweep[row].work == alone.work


def test_a_row_that_fails_in_a_convoy_spares_the_others(convoys):
    system = ct.System({"x": "sqrt(a) - p - x**2"}, {"a": 1, "p": 0}, initial={"x": 1})
    values = np.where(np.arange(40) % 7 == 3, -1.0, 4.0)
    with ThreadPoolExecutor(1) as thread, pytest.warns(ct.ContinuationWarning, match="6 of 40"):
        sweep = ct.sweep(system, {"p": (0, 3)}, {"a": values}, executor=thread)
    assert convoys
    assert list(sweep.failures) == np.flatnonzero(values < 0).tolist()
    assert sweep.table("fold")["p"] == pytest.approx([2.0] * 34)


def test_the_users_own_function_never_shares_its_thread(brusselator, convoys):
    ct.map_rows(ct.equilibria, brusselator, {"a": np.linspace(1, 2, 40)})
    assert not convoys
