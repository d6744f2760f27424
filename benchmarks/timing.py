"""Times taken in turn, so that a change in the machine's load reaches every side alike."""

import statistics
from collections.abc import Callable, Mapping, Sequence
from time import perf_counter
from typing import NamedTuple

Timer = Callable[[], float]
"""Does a job once and returns the seconds that count."""

SHORTEST_TURN = 0.05  # seconds
SHORTEST_WARM_UP = 0.5  # seconds; a small model's code is optimised once it has been reused


class Spread(NamedTuple):
    """A median, with the lower and upper quartile."""

    median: float
    low: float
    high: float

    @classmethod
    def of(cls, samples: Sequence[float]) -> "Spread":
        if len(samples) == 1:
            return cls(*[samples[0]] * 3)
        low, median, high = statistics.quantiles(samples, n=4, method="inclusive")
        return cls(median, low, high)

    @classmethod
    def of_ratios(cls, above: Sequence[float], below: Sequence[float]) -> "Spread":
        return cls.of([a / b for a, b in zip(above, below, strict=True)])

    def __str__(self) -> str:
        return f"{figure(self.median)} ({figure(self.low)}–{figure(self.high)})"


def figure(number: float) -> str:
    """Three significant digits, with no exponent."""
    return f"{number:,.0f}" if abs(number) >= 100 else f"{number:#.3g}".rstrip(".")


def duration(seconds: float) -> str:
    for unit, size in (("s", 1.0), ("ms", 1e-3)):
        if abs(seconds) >= size:
            return f"{figure(seconds / size)} {unit}"
    return f"{figure(seconds * 1e6)} µs"


def timer_of(job: Callable[[], object]) -> Timer:
    def timer() -> float:
        start = perf_counter()
        job()
        return perf_counter() - start

    return timer


def in_turn(timers: Mapping[str, Timer], rounds: int) -> dict[str, list[float]]:
    """One time for each side and round. The order is reversed from one round to the next."""
    for timer in timers.values():
        _turn(timer, SHORTEST_WARM_UP)
    times: dict[str, list[float]] = {name: [] for name in timers}
    for number in range(rounds):
        for name in list(timers)[:: -1 if number % 2 else 1]:
            times[name].append(_turn(timers[name], SHORTEST_TURN))
    return times


def _turn(timer: Timer, seconds: float) -> float:
    """The median of as many runs as fill these seconds."""
    end = perf_counter() + seconds
    samples = [timer()]
    while perf_counter() < end:
        samples.append(timer())
    return statistics.median(samples)
