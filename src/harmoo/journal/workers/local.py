"""Doing jobs on this machine's cores."""

import threading
from collections.abc import Iterable
from itertools import count

from harmoo.journal.workers.job import Answers, Events, Job
from harmoo.journal.workers.worker_process import WorkerProcess


class LocalPool:
    """Up to `workers` processes, each started when there is work for it."""

    def __init__(self, workers: int) -> None:
        self.size, self._idle = workers, [WorkerProcess() for _ in range(workers)]

    def run(
        self, jobs: Iterable[Job | None], timeout: float | None, events: Events | None = None
    ) -> Answers:
        """A process gets its next job once its answer is taken, so a kill loses one for each."""
        ended, waiting, positions, busy = events or Events(), iter(jobs), count(), set()

        def drive(process: WorkerProcess, position: int, job: Job) -> None:
            try:
                ended.put((process, position, process.run(job, timeout)))
            except Exception as error:
                ended.put((process, position, error))

        try:
            while True:
                while self._idle and not ended.is_stopped and (job := next(waiting, None)):
                    busy.add(process := self._idle.pop())
                    arguments = process, next(positions), job
                    threading.Thread(target=drive, args=arguments, daemon=True).start()
                if not (busy or events):
                    return
                if (event := ended.get()) is None:
                    if ended.is_stopped:
                        return
                    continue
                process, position, answer = event
                busy.remove(process)
                self._idle.append(process)
                if isinstance(answer, Exception):
                    raise answer
                yield position, answer
        finally:
            for process in busy:
                process.kill()
                self._idle.insert(0, WorkerProcess())

    def close(self) -> None:
        """End the processes."""
        for process in self._idle:
            process.dismiss()
        for process in self._idle:
            process.close()
