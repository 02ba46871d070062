"""Run independent jobs in several processes."""

from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import TypeVar, cast

Result = TypeVar("Result")
# Arb's numbers cannot be pickled, so forked workers inherit the jobs and are sent their positions.
_inherited: list[Callable[[], object]] = []


def _run_inherited(position: int) -> object:
    return _inherited[position]()


def run(jobs: Sequence[Callable[[], Result]], workers: int) -> list[Result]:
    """The results in order. If some jobs fail, the error is that of the first."""
    if workers == 1 or len(jobs) <= 1:
        return [job() for job in jobs]
    _inherited[:] = jobs
    with ProcessPoolExecutor(min(workers, len(jobs)), get_context("fork")) as pool:
        return cast(list[Result], list(pool.map(_run_inherited, range(len(jobs)))))
