"""Running one function on many tasks, in other processes.

`multiprocessing` and the libraries built on it do not serve. They start Python with the current folder on its path,
so a `token.py` that lies there is run. And they refuse to start inside a caller's own pool.
"""

import gc
import os
import pickle
import signal
import subprocess
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, suppress
from pathlib import Path
from queue import SimpleQueue
from typing import TypeVar, cast

MAX_PROCESSES = 8
_PACKAGE = str(Path(__file__).parents[2] / "__init__.py")
_GREETING = b"exday is ready\n"
Task = TypeVar("Task")
Returned = TypeVar("Returned")

# Its arguments are our own package, which is loaded by its place, and the caller's further folders of modules.
_START = """
import sys
from importlib.util import module_from_spec, spec_from_file_location
sys.path += sys.argv[2:]
spec = spec_from_file_location("exday", sys.argv[1])
sys.modules["exday"] = module_from_spec(spec)
spec.loader.exec_module(sys.modules["exday"])
from exday.uses.audit.workers import serve
serve()
"""


def in_processes(work: Callable[[Task], Returned], tasks: Iterable[Task]) -> Iterator[Returned]:
    """Yield the results in the order of the tasks. Where no other process starts, this one does the work."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    count = min(cores or 1, MAX_PROCESSES)
    with ExitStack() as stack:
        workers = []
        with suppress(OSError):  # there is no such Python, or no further process is allowed
            for _ in range(count if sys.executable else 0):
                workers.append(_Worker())
                stack.callback(workers[-1].stop)
        ready = [worker for worker in workers if worker.has_started()]
        if ready:
            yield from _shared_among(ready, work, tasks, stack.close)
        else:
            yield from map(work, tasks)


def _shared_among(
    workers: list["_Worker"],
    work: Callable[[Task], Returned],
    tasks: Iterable[Task],
    stop: Callable[[], None],
) -> Iterator[Returned]:
    """Yield the results. Tasks are taken only a few ahead, so that memory stays small."""
    idle: SimpleQueue[_Worker] = SimpleQueue()
    for worker in workers:
        idle.put(worker)

    def on_a_worker(task: Task) -> Returned:
        worker = idle.get()
        try:
            return worker.run(work, task)
        finally:
            idle.put(worker)

    with ThreadPoolExecutor(len(workers)) as threads, ExitStack() as stack:
        stack.callback(stop)  # first, so that no thread is left waiting for its worker
        running: deque[Future[Returned]] = deque()
        for task in tasks:
            running.append(threads.submit(on_a_worker, task))
            if len(running) > 2 * len(workers):
                yield running.popleft().result()
        yield from (future.result() for future in running)


class _Worker:
    def __init__(self) -> None:
        folders = [folder for folder in sys.path if Path(folder).resolve() != Path.cwd()]
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _START, _PACKAGE, *folders],  # -P: not the current folder
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        )

    def has_started(self) -> bool:
        """Wait for the worker's greeting. A site's own settings may print something before it."""
        assert self._process.stdout
        return any(line == _GREETING for line in self._process.stdout)

    def run(self, work: Callable[[Task], Returned], task: Task) -> Returned:
        assert self._process.stdin and self._process.stdout
        try:
            pickle.dump((work, task), self._process.stdin)
            self._process.stdin.flush()
            result = pickle.load(self._process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            raise RuntimeError("a process that helped with the check ended too early") from None
        if isinstance(result, Exception):
            raise result
        return cast(Returned, result)

    def stop(self) -> None:
        with suppress(OSError), self._process:  # leaving closes the pipes, and waits
            self._process.kill()


def serve() -> None:
    """A worker's whole life: it answers tasks until its input ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the caller, which then stops us
    gc.set_threshold(50_000)  # this process is ours alone, and makes many objects but few cycles
    tasks, results = sys.stdin.buffer, sys.stdout.buffer
    printed, sys.stdout = sys.stdout, sys.stderr
    with suppress(EOFError, BrokenPipeError):
        printed.flush()
        results.write(b"\n" + _GREETING)
        results.flush()
        while True:
            work, task = pickle.load(tasks)
            try:
                result = work(task)
            except Exception as error:
                result = error
            pickle.dump(result, results)
            results.flush()
