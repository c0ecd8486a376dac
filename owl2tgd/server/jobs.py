"""Takes jobs, and runs each in a thread under its own deadline, so many at once and no more."""

import asyncio
import logging
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cached_property
from http import HTTPStatus
from threading import Event
from typing import Any

from starlette.responses import Response
from starlette.types import Receive

from owl2tgd.errors import Error, LimitError
from owl2tgd.knowledge.request import Request
from owl2tgd.server.interrupt import Interrupted, Interruptible
from owl2tgd.server.limits import Limits
from owl2tgd.server.replies import Refusal, Reply, failure, respond
from owl2tgd.service import Service
from rewrite.deadline import Deadline

Job = Callable[[Request, Sequence[str]], Reply]
"""Takes the request, and the list in which its warnings gather."""

_QUEUE_SECONDS = 2.0
_WATCH_SECONDS = 0.1
_GRACE_SECONDS = 1.0
"""How long past its deadline a job may take to end by itself, before its client is told."""


class Jobs:
    def __init__(self, service: Service, limits: Limits) -> None:
        self._service, self._limits = service, limits
        self._threads = ThreadPoolExecutor(limits.max_queries, "owl2tgd-query")
        self._turns = asyncio.Semaphore(limits.max_queries)
        self._watchers: set[asyncio.Task[None]] = set()

    async def run(self, job: Job, receive: Receive) -> Response:
        """`receive` tells when the client has gone, which cancels the job."""
        await self._take_turn()
        cancelled, warnings, thread = Event(), list[str](), Interruptible()
        deadline = Deadline(self._limits.timeout, cancelled=cancelled)
        request = replace(self._service.request(warnings.append), deadline=deadline)
        work = asyncio.wrap_future(self._threads.submit(self._attempt, thread, job, request, warnings))
        watcher = asyncio.create_task(self._watch(work, thread, deadline))
        self._watchers.add(watcher)
        watcher.add_done_callback(self._watchers.remove)
        gone: asyncio.Future[Any] = asyncio.ensure_future(_disconnection(receive))
        try:
            patience = self._limits.timeout + _GRACE_SECONDS
            await asyncio.wait([work, gone, self._stopped], timeout=patience, return_when=asyncio.FIRST_COMPLETED)
        finally:
            cancelled.set()
            gone.cancel()
        if self._stopped.done() and not work.done():
            raise _stopping()
        return respond(work.result() if work.done() else _too_late(deadline), list(warnings))

    async def stop(self) -> None:
        """Cancel the jobs that run, refuse any that follow, and wait for their threads."""
        self._stopped.set_result(None)
        await asyncio.gather(*self._watchers)

    def close(self) -> None:
        self._threads.shutdown()

    @cached_property
    def _stopped(self) -> asyncio.Future[Any]:
        return asyncio.get_running_loop().create_future()

    async def _take_turn(self) -> None:
        try:
            async with asyncio.timeout(_QUEUE_SECONDS):
                await self._turns.acquire()
        except TimeoutError:
            cause = f"the server is at its limit of {self._limits.max_queries:,} queries at once"
            message = f"{cause}; try again, or raise --max-queries"
            raise Refusal(HTTPStatus.SERVICE_UNAVAILABLE, message, {"Retry-After": "1"}) from None
        if self._stopped.done():
            self._turns.release()
            raise _stopping()

    async def _watch(self, work: asyncio.Future[Reply], thread: Interruptible, deadline: Deadline) -> None:
        """The turn ends with the thread's work and not with the response, so no job ever waits for a thread."""
        overdue = 0.0
        while not (await asyncio.wait([work], timeout=_WATCH_SECONDS))[0]:
            overdue += _WATCH_SECONDS * (deadline.remaining() == 0)
            if overdue > _GRACE_SECONDS / 2:
                thread.interrupt()
        self._turns.release()

    def _attempt(self, thread: Interruptible, job: Job, request: Request, warnings: Sequence[str]) -> Reply:
        """No error leaves the thread: its traceback would keep the query's rows and cursors alive."""
        try:
            return thread.run(lambda: job(request, warnings))
        except Interrupted:
            return _too_late(request.deadline)
        except Error as error:
            is_late = isinstance(error, LimitError) and request.deadline.remaining() == 0
            return _too_late(request.deadline) if is_late else failure(error)
        except (MemoryError, RecursionError):
            return failure(LimitError("the query takes too much memory or nests too deeply; narrow it"))
        except Exception as error:
            logging.getLogger(__package__).exception("a fault in owl2tgd")
            return failure(Error(f"a fault in owl2tgd ({type(error).__name__}); the server's log has more"))


def _too_late(deadline: Deadline) -> Reply:
    return failure(Refusal(HTTPStatus.GATEWAY_TIMEOUT, str(deadline.error())))


def _stopping() -> Refusal:
    return Refusal(HTTPStatus.SERVICE_UNAVAILABLE, "the server is stopping")


async def _disconnection(receive: Receive) -> None:
    while (await receive())["type"] != "http.disconnect":
        pass
