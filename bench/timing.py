"""Repeating a run until its time can be trusted."""

import statistics
from collections.abc import Callable, Sequence
from dataclasses import dataclass

# Does the work once, and returns the milliseconds that it took.
Run = Callable[[], float]

BUDGET_MS = 200.0
MAX_RUNS = 200
MIN_RUNS = 3
WARM_UP_MS = 100.0
SLOW_RUN_MS = 500.0


@dataclass(frozen=True)
class Timing:
    ms: float
    # None when the run was stopped; ms is then the cap, and a lower bound.
    answer: str | None

    @property
    def capped(self) -> bool:
        return self.answer is None


def medians(runs: Sequence[Run], budget_ms: float = BUDGET_MS) -> list[float]:
    """The median time of each. They take turns, so that noise falls on all alike."""
    samples: list[list[float]] = [[] for _ in runs]
    for done in range(1, MAX_RUNS + 1):
        for run, times in zip(runs, samples):
            times.append(run())
        spent = sum(sum(times) for times in samples) / len(runs)
        if spent >= budget_ms and (done >= MIN_RUNS or spent / done >= SLOW_RUN_MS):
            break
    return [statistics.median(times) for times in samples]


def once(run: Run) -> float:
    return run()


def warm_up(run: Run) -> float:
    """Gives a JIT compiler time to work. Returns the last time."""
    spent = last = 0.0
    while spent < WARM_UP_MS:
        last = run()
        spent += last
    return last


def median(run: Run, budget_ms: float = BUDGET_MS) -> float:
    return medians([run], budget_ms)[0]
