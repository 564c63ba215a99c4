"""Waiting for the engine on another thread, so that this one can show progress and hear Ctrl-C."""

import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait

from . import _native
from ._faults import refusal, translated

_TICK_SECONDS = 0.05
# A run stops soon once it is canceled, but a file that is being read is read to its end.
_GRACE_SECONDS = 2


def finish(
    work: Callable[[_native.Job], _native.Output], threads: int | None, progress: bool | None
) -> _native.Output:
    from tqdm import tqdm

    if threads is not None and not 1 <= threads <= 4096:
        raise refusal(f"{threads} is not from 1 to 4096", "threads")
    job, future = _native.Job(threads), Future[_native.Output]()

    def carry_out() -> None:
        try:
            future.set_result(work(job))
        except BaseException as failure:
            future.set_exception(failure)

    if progress is None:
        progress = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    form = "{percentage:3.0f}%|{bar}| {remaining} left"
    threading.Thread(target=carry_out, name="c3", daemon=True).start()
    try:
        with tqdm(total=1, disable=not progress, delay=0.3, leave=False, bar_format=form) as bar:
            while not wait([future], _TICK_SECONDS).done:
                bar.update(job.fraction() - bar.n)
    except BaseException:
        job.cancel()
        wait([future], _GRACE_SECONDS)
        raise
    with translated():
        return future.result()
