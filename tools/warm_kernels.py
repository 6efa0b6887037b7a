"""Fork each chapter's kernel from one process that has already imported the libraries.

Importing them takes longer than most chapters take to run. The parent runs no chapter, and a
kernel serves only one, so nothing passes between chapters. `make test` and `make refresh` start
ordinary kernels, and so show that each chapter also runs as it does for a reader.
"""

from __future__ import annotations

import gc
import json
import os
import select
import socket
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from importlib import import_module
from pathlib import Path
from unittest import mock

from tools import ROOT, kernels

LIBRARIES = (
    "gdt.book",
    "gdt.paper.examples",
    "ipykernel.debugger",
    "ipykernel.kernelapp",
    "ipywidgets",
    "matplotlib.backends.backend_agg",
    "pandas",
    "scipy.stats",
    "sympy",
)


class ForkedKernel:
    """As much of `subprocess.Popen` as Jupyter uses. The connection closes when the kernel ends."""

    stdin = stdout = stderr = None

    def __init__(self, address: str, command: list[str], cwd: str, **_: object) -> None:
        self.connection = socket.socket(socket.AF_UNIX)
        self.connection.connect(address)
        with self.connection.makefile("rw") as stream:
            request = {"folder": os.path.abspath(cwd), "arguments": command[command.index("-f") :]}
            print(json.dumps(request), file=stream, flush=True)
            self.pid = int(stream.readline())

    def poll(self) -> int | None:
        return 0 if select.select([self.connection], [], [], 0)[0] else None

    def wait(self) -> int:
        self.connection.recv(1)
        return 0

    def send_signal(self, number: int) -> None:
        with suppress(ProcessLookupError):
            os.kill(self.pid, number)


@contextmanager
def warm_kernels() -> Iterator[None]:
    """Within this block, Jupyter's kernels are forked. Only on Linux is that safe."""
    kernels.configure()
    if sys.platform != "linux":
        yield
        return
    with tempfile.TemporaryDirectory(prefix="gdt-") as folder:
        address = str(Path(folder, "kernels"))
        with socket.create_server(address, family=socket.AF_UNIX) as listener:
            command = [sys.executable, "-m", __name__, str(listener.fileno())]
            parent = subprocess.Popen(
                command, cwd=ROOT, stdin=subprocess.PIPE, pass_fds=[listener.fileno()]
            )
        launch = "jupyter_client.provisioning.local_provisioner.launch_kernel"
        with parent, mock.patch(launch, partial(ForkedKernel, address)):
            yield


def run_kernel(connection: socket.socket) -> None:
    """Become the kernel that the connection asks for. It stops by itself if the parent does."""
    from ipykernel.kernelapp import IPKernelApp

    os.setsid()  # Jupyter sends its signals to a kernel's whole process group
    with connection.makefile("rw") as stream:
        request = json.loads(stream.readline())
        print(os.getpid(), file=stream, flush=True)
    connection.detach()  # it stays open until this process ends
    os.chdir(request["folder"])
    IPKernelApp.launch_instance(request["arguments"], parent_handle=os.getppid())


def serve(listener: socket.socket) -> None:
    """Fork a kernel for each connection, until the build closes standard input."""
    # A kernel sets this as it starts, which is too late for a Matplotlib already imported.
    os.environ["MPLBACKEND"] = "module://matplotlib_inline.backend_inline"
    os.environ["PYDEVD_DISABLE_FILE_VALIDATION"] = "1"  # a notice about breakpoints
    for name in LIBRARIES:
        import_module(name)
    gc.freeze()  # or each kernel's collector would visit, and so copy, all that it inherits
    while sys.stdin not in select.select([listener, sys.stdin], [], [])[0]:
        with listener.accept()[0] as connection:
            if os.fork() == 0:
                listener.close()
                return run_kernel(connection)
    with suppress(ChildProcessError):
        while os.waitpid(-1, os.WNOHANG)[0]:  # so that `time` counts the kernels
            pass


if __name__ == "__main__":
    serve(socket.socket(fileno=int(sys.argv[1])))
