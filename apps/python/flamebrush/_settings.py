"""Python values as a pipeline's settings."""

import json
import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from ._core import InputError


class Changes:
    """Dotted keys and their values as JSON, a value a line, so that an error's line tells its key."""

    def __init__(self, *layers: Mapping[str, Any]) -> None:
        merged: dict[str, Any] = {}
        for layer in layers:
            for key, value in layer.items():
                merged.pop(key, None)  # The engine applies them in order.
                merged[key] = value
        lines = list(_lines("", merged, ""))
        self._keys = [key for key, _ in lines]
        self.text = "\n".join(text for _, text in lines).removesuffix(",")

    @contextmanager
    def naming_keys(self) -> Iterator[None]:
        """Puts keys, such as analyses.rate.exact, in place of lines and columns in an InputError."""

        def key_at(place: re.Match[str]) -> str:
            line = int(place[1] or 1)
            return (self._keys[line - 1] if line <= len(self._keys) else "") or "pipeline"

        try:
            yield
        except InputError as error:
            error.args = (re.sub(r"<python>(?::(\d+):\d+)?", key_at, str(error)),)
            raise


def _lines(key: str, value: Any, head: str) -> Iterator[tuple[str, str]]:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, os.PathLike):
        value = os.fspath(value)
    if isinstance(value, Mapping):
        yield key, head + "{"
        for name, entry in value.items():
            yield from _lines(f"{key}.{name}" if key else str(name), entry, _json(str(name)) + ": ")
        yield key, "},"
    elif isinstance(value, list | tuple):
        yield key, head + "["
        for index, item in enumerate(value):
            yield from _lines(f"{key}[{index}]", item, "")
        yield key, "],"
    elif value is None or isinstance(value, str | int | float):
        yield key, head + _json(value) + ","
    else:
        advice = " Name it in closures={...}, and call it in an expression." if callable(value) else ""
        raise TypeError(f"{key}: a pipeline cannot hold a {type(value).__name__}.{advice}")


def _json(value: str | float | None) -> str:
    return json.dumps(value, ensure_ascii=False)
