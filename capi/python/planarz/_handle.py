"""Models and plans that outlast a fork."""

from __future__ import annotations

import os
from collections.abc import Callable
from ctypes import c_void_p
from typing import Any

import numpy as np

from ._library import create

_process = object()  # another in each child, which a process id need not be


def _note_fork() -> None:
    global _process
    _process = object()


os.register_at_fork(after_in_child=_note_fork)


class Handle:
    """An object of the library, which a forked child makes again.

    The arguments are those of planarz_<kind>_<how>, with arrays in place of
    their addresses. `verify` raises if they no longer give the same object.
    """

    def __init__(
        self,
        kind: str,
        how: str,
        *arguments: Any,
        verify: Callable[[], None] = lambda: None,
    ) -> None:
        self._function, self._verify = (kind, how), verify
        self._arguments = [
            x.copy() if isinstance(x, np.ndarray) else x for x in arguments
        ]
        self._make()

    def _make(self) -> None:
        self._pointer = create(self, *self._function, *(
            x.ctypes.data if isinstance(x, np.ndarray) else x
            for x in self._arguments
        ))
        self._process = _process

    def get(self) -> c_void_p:
        """Returns the pointer that is valid in this process."""
        if self._process is not _process:
            self._verify()
            self._make()
        return self._pointer
