"""What a worker on Windows needs in place of process groups and of plain file descriptors."""

import ctypes
import io
import os
import sys
from typing import Any, TextIO

_KILL_ON_JOB_CLOSE, _BREAKAWAY_OK, _EXTENDED_LIMITS = 0x2000, 0x800, 9


class _Limits(ctypes.Structure):
    """`JOBOBJECT_EXTENDED_LIMIT_INFORMATION`, of which only the flags are set."""

    _fields_ = (
        ("times", ctypes.c_int64 * 2),
        ("flags", ctypes.c_uint32),
        ("sizes", ctypes.c_size_t * 4),
        ("classes", ctypes.c_uint32 * 2),
        ("transfers", ctypes.c_uint64 * 6),
        ("memory", ctypes.c_size_t * 4),
    )


def end_descendants_with_this_process() -> None:
    """Join a Job Object, whose one handle the system closes however this process ends."""
    if sys.platform == "win32":
        kernel, limits = (
            ctypes.WinDLL("kernel32"),
            _Limits(flags=_KILL_ON_JOB_CLOSE | _BREAKAWAY_OK),
        )
        kernel.CreateJobObjectW.restype = kernel.GetCurrentProcess.restype = ctypes.c_void_p
        job = ctypes.c_void_p(kernel.CreateJobObjectW(None, None))
        size = ctypes.sizeof(limits)
        if kernel.SetInformationJobObject(job, _EXTENDED_LIMITS, ctypes.byref(limits), size):
            kernel.AssignProcessToJobObject(job, ctypes.c_void_p(kernel.GetCurrentProcess()))


def redirectable(stream: TextIO) -> TextIO:
    """A console's stream cannot write once `dup2` has pointed it at a file, and this one can."""
    if sys.platform != "win32":
        return stream
    raw = io.BufferedWriter(_ConsoleOrFile(stream))
    return io.TextIOWrapper(raw, "utf-8", "backslashreplace", line_buffering=True)


class _ConsoleOrFile(io.RawIOBase):
    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def fileno(self) -> int:
        return self._stream.fileno()

    def isatty(self) -> bool:
        return os.isatty(self.fileno())

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        if not self.isatty():
            return os.write(self.fileno(), data)
        self._stream.buffer.write(data)
        self._stream.flush()
        return len(data)
