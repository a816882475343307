"""Python processes that start at once, as forks of one that has imported the libraries.

Importing them takes seconds. sdcd is not among them: each process imports it for itself. To test
what gets imported, or a variable that Python reads as it starts, use `subprocess` instead.
"""

import gc
import json
import os
import resource
import runpy
import select
import signal
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from importlib import import_module
from pathlib import Path

LIBRARIES = (
    *("sklearn.base", "scipy.io", "pandas", "pyarrow.parquet", "networkx", "numba", "openpyxl"),
    *("matplotlib.figure", "hydra", "distributed"),
)


class Server:
    def __init__(self):
        self.requests, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
        # Python must find its output to be a pipe, as that of each fork will be.
        output = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        with theirs:
            self.process = subprocess.Popen([sys.executable, __file__], stdin=theirs, **output)

    def start(self, *arguments, cwd=".", env=None, most_file_bytes=None):
        """Start `python *arguments`, a script or -m and a module, in a session of its own."""
        request = {
            "arguments": list(map(str, arguments)),
            "cwd": str(Path(cwd).resolve()),
            "env": os.environ | (env or {}),
            "most_file_bytes": most_file_bytes,
        }
        readers, writers = zip(os.pipe(), os.pipe(), strict=True)
        socket.send_fds(self.requests, [json.dumps(request).encode()], writers)
        for writer in writers:
            os.close(writer)
        return Process(*readers)

    def close(self):
        self.requests.close()
        self.process.stdout.close()
        self.process.wait()


class Process:
    """What the tests use of `subprocess.Popen`. Its `stdout` has the standard error too."""

    def __init__(self, output, news):
        self.stdout, self.news = os.fdopen(output), os.fdopen(news, "rb", buffering=0)
        self.pid, self.returncode = int(self.news.readline()), None

    def poll(self, timeout=0):
        if self.returncode is None and select.select([self.news], [], [], timeout)[0]:
            with self.news:
                self.returncode = int(self.news.readline())
        return self.returncode

    def finish(self, timeout=240):
        """Wait for its end, and return what it printed."""
        with ThreadPoolExecutor(1) as reader:
            try:
                output = reader.submit(self.stdout.read).result(timeout)
            except BaseException:  # The reader would wait for ever.
                os.killpg(self.pid, signal.SIGKILL)
                raise
        self.stdout.close()
        self.poll(timeout)
        return output

    def send_signal(self, number):
        os.kill(self.pid, number)


def serve():
    """Fork for each request. This returns in the new process, and never in the server."""
    gc.disable()
    for name in LIBRARIES:
        with suppress(ImportError):
            import_module(name)
    gc.freeze()
    gc.enable()
    requests = socket.socket(fileno=os.dup(0))
    while True:
        request, pipes, *_ = socket.recv_fds(requests, 2**20, 2)
        with suppress(ChildProcessError):
            while os.waitpid(-1, os.WNOHANG)[0]:  # the watchers that have ended
                pass
        if not request:
            os._exit(0)
        if not os.fork():
            requests.close()
            fork_and_watch(*pipes)
            return json.loads(request)
        for pipe in pipes:
            os.close(pipe)


def fork_and_watch(output, news):
    """Return in a new process, and tell its id and later its exit status."""
    if pid := os.fork():
        os.close(output)
        with suppress(BrokenPipeError):
            os.write(news, b"%d\n" % os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]))
        os._exit(0)
    os.setsid()
    # Tests that run in the background inherit an ignored SIGINT.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    nothing = os.open(os.devnull, os.O_RDONLY)
    for standard, opened in enumerate((nothing, output, output)):
        os.dup2(opened, standard)
    os.write(news, b"%d\n" % os.getpid())
    for opened in (nothing, output, news):
        os.close(opened)


def run(arguments, cwd, env, most_file_bytes):
    os.chdir(cwd)
    os.environ.clear()
    os.environ.update(env)
    if most_file_bytes:
        resource.setrlimit(resource.RLIMIT_FSIZE, (most_file_bytes,) * 2)
    is_module = arguments[0] == "-m"
    first = cwd if is_module else str(Path(arguments[0]).resolve().parent)
    sys.path[:1] = [first, *filter(None, env.get("PYTHONPATH", "").split(os.pathsep))]
    sys.orig_argv, sys.argv = [sys.executable, *arguments], arguments[is_module:]
    if is_module:
        runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
    else:
        runpy.run_path(sys.argv[0], run_name="__main__")


if __name__ == "__main__":
    run(**serve())
