"""Real processes that start at once: each is forked from a server that has done the imports."""

import multiprocessing
import os
import runpy
import sys
from concurrent.futures import ThreadPoolExecutor

_CONTEXT = multiprocessing.get_context("forkserver")
_CONTEXT.set_forkserver_preload(
    [
        *(f"codequest_gpu.{name}" for name in ("cli.application", "api.scanning", "api.solving", "survey.remote")),
        *("codequest_gpu.formats", "distributed", "pydantic.type_adapter", "pydantic.types", "rich.table"),
    ]
)


def _run(module, arguments, *ends):
    for number, end in enumerate(ends, 1):
        os.dup2(end.fileno(), number)
    sys.stdout, sys.stderr = (os.fdopen(number, "w", closefd=False) for number in (1, 2))
    sys.argv = [module, *arguments]
    runpy.run_module(module, run_name="__main__")


class Process:
    """`python -m module`, with what the tests use of `subprocess.Popen`. A `quiet` one's output is dropped."""

    def __init__(self, module, *arguments, quiet=False):
        pipes = [_CONTEXT.Pipe(duplex=False) for _ in range(2)]
        self._process = _CONTEXT.Process(target=_run, args=(module, list(map(str, arguments)), *(w for _, w in pipes)))
        self._process.start()
        self.stdout, self.stderr = (os.fdopen(os.dup(reader.fileno())) for reader, _ in pipes)
        for pipe in pipes:
            for end in pipe:
                end.close()
        if quiet:
            self._read()

    def _read(self):
        def drain(stream):
            with stream:
                return stream.read()

        pool = ThreadPoolExecutor(2)
        texts = [pool.submit(drain, stream) for stream in (self.stdout, self.stderr)]
        pool.shutdown(wait=False)
        return texts

    @property
    def returncode(self):
        return self._process.exitcode

    def poll(self):
        return self.returncode

    def send_signal(self, number):
        os.kill(self._process.pid, number)

    def kill(self):
        self._process.kill()

    def wait(self, timeout=None):
        self._process.join(timeout)
        assert self.returncode is not None, "gave up waiting"
        return self.returncode

    def communicate(self, timeout=None):
        texts = self._read()
        self.wait(timeout)
        return tuple(text.result() for text in texts)
