"""Times a short call as the load test times driftmap's."""

import statistics
import time
from collections.abc import Callable


def median_milliseconds(task: Callable[[], object], warm_up: float = 0.5, timed: float = 1.0) -> float:
    """Calls the task for `warm_up` seconds, and then times it for `timed` seconds."""

    def repeat(seconds: float) -> list[float]:
        times = []
        end = time.perf_counter() + seconds
        while (start := time.perf_counter()) < end:
            task()
            times.append(time.perf_counter() - start)
        return times

    repeat(warm_up)
    return 1000 * statistics.median(repeat(timed))
