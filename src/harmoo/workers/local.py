"""Doing jobs on this machine's cores."""

import queue
import threading
from collections.abc import Iterable
from typing import Any

from harmoo.workers.job import Answers, Job
from harmoo.workers.lane import Lane


class LocalPool:
    """Up to `workers` processes, each started when there is work for it."""

    def __init__(self, workers: int) -> None:
        self._idle = [Lane() for _ in range(workers)]

    def run(self, jobs: Iterable[Job], timeout: float | None) -> Answers:
        """A lane gets its next job once its answer is taken, so a kill loses one for each."""
        ended: queue.SimpleQueue[tuple[Lane, int, Any]] = queue.SimpleQueue()
        waiting, busy = enumerate(jobs), set()

        def drive(lane: Lane, position: int, job: Job) -> None:
            try:
                ended.put((lane, position, lane.run(job, timeout)))
            except Exception as error:
                ended.put((lane, position, error))

        try:
            while True:
                while self._idle and (numbered := next(waiting, None)):
                    busy.add(lane := self._idle.pop())
                    threading.Thread(target=drive, args=(lane, *numbered), daemon=True).start()
                if not busy:
                    return
                try:  # On Windows, Ctrl-C cannot end a wait without a limit.
                    lane, position, answer = ended.get(timeout=0.5)
                except queue.Empty:
                    continue
                busy.remove(lane)
                self._idle.append(lane)
                if isinstance(answer, Exception):
                    raise answer
                yield position, answer
        finally:
            for lane in busy:
                lane.kill()
                self._idle.insert(0, Lane())

    def close(self) -> None:
        """End the processes."""
        for lane in self._idle:
            lane.dismiss()
        for lane in self._idle:
            lane.close()
