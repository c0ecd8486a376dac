import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from owl2tgd.server.interrupt import Interrupted, Interruptible


def spinner(module):
    """A function that runs until it is told to stop, as code of that module."""
    scope = {"__name__": module}
    exec("def spin(started, stop):\n    started.set()\n    while not stop.wait(0.001): pass\n    return 'done'", scope)
    return scope["spin"]


@pytest.mark.parametrize(("module", "is_safe"), [("rewrite.plan", True), ("owl2tgd.databases.database", False)])
def test_only_code_that_holds_nothing_is_interrupted(module, is_safe):
    thread, started, stop = Interruptible(), threading.Event(), threading.Event()
    with ThreadPoolExecutor(1) as pool:
        work = pool.submit(thread.run, lambda: spinner(module)(started, stop))
        started.wait()
        thread.interrupt()
        stop.set()
        assert isinstance(work.exception(), Interrupted) if is_safe else work.result() == "done"


def test_the_next_work_of_a_thread_is_left_alone():
    with ThreadPoolExecutor(1) as pool:
        for count in range(300):
            thread = Interruptible()
            work = pool.submit(thread.run, lambda count=count: sum(n for n in range(count * 100)))
            after = pool.submit(time.sleep, 0)
            while not after.done():
                thread.interrupt()
                time.sleep(0)
            assert isinstance(work.exception(), Interrupted | None) and after.exception() is None
