"""Runs the engine's work, one call at a time, on a thread of its own so that Ctrl-C reaches the caller."""

import os
import sys
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack
from functools import partial
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._closure import Closure, Closures, as_closure, call_on_batch

Result = TypeVar("Result")

_MAX_THREADS = 4096
_turn = threading.Lock()
_this_thread = threading.local()

# The engine asks this Python for Cantera's mechanisms and converters.
os.environ.setdefault("FLAMEBRUSH_PYTHON", sys.executable)


def call(work: Callable[[], Result], closures: Closures | None = None, threads: int | None = None) -> Result:
    if getattr(_this_thread, "in_closure", False):
        raise _core.RunError("a closure cannot call flamebrush. Compute what it needs before the run.")
    if threads is not None and not 1 <= threads <= _MAX_THREADS:
        raise _core.InputError(f"threads must be from 1 to {_MAX_THREADS}, not {threads}.")
    with _turn, ExitStack() as undo:
        for name, given in (closures or {}).items():
            closure = as_closure(name, given)
            _core.add_closure(name, closure.rank, closure.unit, partial(_batch, name, closure))
            undo.callback(_core.remove_closure, name)
        _core.set_n_threads(threads or len(os.sched_getaffinity(0)))
        _core.request_stop(False)
        return _interruptibly(work)


def _interruptibly(work: Callable[[], Result]) -> Result:
    with ThreadPoolExecutor(1, "flamebrush") as worker:
        future = worker.submit(work)
        interruption: BaseException | None = None
        # However many signals come, the work must end before its closures and arrays are released.
        while not future.done():
            try:
                wait([future], timeout=0.1)
            except BaseException as error:
                _core.request_stop(True)
                interruption = error
    if interruption is not None:
        raise interruption
    return future.result()


def _batch(name: str, closure: Closure, inputs: bytearray, n_cells: int) -> NDArray[np.float64]:
    _this_thread.in_closure = True
    try:
        return call_on_batch(name, closure, inputs, n_cells)
    finally:
        _this_thread.in_closure = False
