"""A kernel for a student's code, with limits on its time, memory and output. It is no security sandbox."""

import os
import subprocess
import tempfile
import threading
import time
from contextlib import suppress
from dataclasses import dataclass, field
from queue import Empty
from typing import Any

import nbformat
import psutil
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import KernelManager

MOST_OUTPUT = 20_000_000  # characters from one cell


class Stopped(Exception):
    """A cell broke a limit, and its kernel is of no more use. The message says how."""


@dataclass(frozen=True)
class Limits:
    seconds: float
    megabytes: float
    cancelled: threading.Event = field(default_factory=threading.Event)


class Kernel:
    """Use it in a ``with`` block. It runs this very Python, in an empty folder that is removed afterwards."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._folder = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        self._manager = KernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
        if os.name == "posix" and len(self._folder.name) < 80:  # with sockets in files, kernels never race for a port
            self._manager.transport = "ipc"
            self._manager.ip = os.path.join(self._folder.name, "kernel")

    def __enter__(self) -> "Kernel":
        work = os.path.join(self._folder.name, "work")
        os.mkdir(work)
        threads = dict.fromkeys(["OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"], "1")
        self._manager.start_kernel(
            cwd=work,
            env=os.environ | threads | {"MPLBACKEND": "agg", "IPYTHONDIR": self._folder.name},
            extra_arguments=["--HistoryManager.enabled=False"],
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        self._client = self._manager.client()
        try:
            self._process = psutil.Process(self._manager.provisioner.pid)  # type: ignore[union-attr]
            self._client.start_channels(stdin=False, hb=False)
            self._client.wait_for_ready(120)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        with suppress(psutil.Error, AttributeError):
            for child in self._process.children(recursive=True):
                child.kill()
        self._client.stop_channels()
        self._manager.shutdown_kernel(now=True)
        self._folder.cleanup()

    def run(self, code: str) -> list[Any]:
        """A cell's result and its error, as notebook outputs. What it prints is dropped."""
        request = self._client.execute(code, store_history=False, allow_stdin=False, stop_on_error=False)
        outputs = self._outputs(request)
        reply = self._reply(request)
        if any(payload.get("source") == "ask_exit" for payload in reply.get("payload", [])):
            raise Stopped("killed the kernel")
        if reply["status"] != "ok":  # an error counts even if the code has silenced its display
            return [nbformat.v4.new_output("error", ename=str(reply.get("ename")), evalue="", traceback=[])]
        return outputs

    def _outputs(self, request: str) -> list[Any]:
        """Collect a cell's outputs until it ends, and hold it to the limits meanwhile."""
        began = time.monotonic()
        checked = began
        outputs = []
        size = 0
        while True:
            now = time.monotonic()
            if now > checked + 0.05:
                checked = now
                self._check_limits(now - began)
            try:
                message = self._client.get_iopub_msg(timeout=0.05)
            except Empty:
                continue
            size += len(str(message["content"])) + 1000  # so that a flood of tiny messages counts too
            if size > MOST_OUTPUT:
                raise Stopped("printed without end")
            if message["parent_header"].get("msg_id") != request:
                continue
            if message["msg_type"] in ("execute_result", "error"):
                outputs.append(nbformat.v4.output_from_msg(message))
            if message["content"].get("execution_state") == "idle":
                return outputs

    def _reply(self, request: str) -> dict[str, Any]:
        """The kernel's own word on how a cell ended."""
        while True:
            try:
                message = self._client.get_shell_msg(timeout=5)
            except Empty:
                raise Stopped("killed the kernel") from None
            if message["parent_header"].get("msg_id") == request:
                return message["content"]

    def _check_limits(self, seconds: float) -> None:
        if self._limits.cancelled.is_set():
            raise KeyboardInterrupt
        if not self._manager.is_alive():
            raise Stopped("killed the kernel")
        if seconds > self._limits.seconds:
            raise Stopped(f"ran for more than {self._limits.seconds:g} s")
        with suppress(psutil.Error):
            processes = [self._process, *self._process.children(recursive=True)]
            used = sum(process.memory_info().rss for process in processes)
            if used > 1e6 * self._limits.megabytes:
                raise Stopped(f"took more than {self._limits.megabytes:g} MB of memory")
