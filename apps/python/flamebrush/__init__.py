"""A priori analysis and post-processing of combustion DNS.

result = flamebrush.run("wsr_error", input="lifted_h2")
result["water_rate"]["E"]
"""

from . import _core
from ._closure import Closure
from ._core import InputError, RunError
from ._dataset import Dataset, from_arrays, open
from ._run import Table, run

__all__ = ["Closure", "Dataset", "InputError", "RunError", "Table", "from_arrays", "open", "run"]
__version__: str = _core.version()

InputError.__module__ = RunError.__module__ = __name__
