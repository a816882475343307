"""A team of threads gives every result in order, stops at an error, and survives a fork."""

import multiprocessing
import signal
import sys
import threading
import time

import pytest

from sdcd.threads import in_parts, thread_map, use_threads

MUCH = 10**7


def test_threads_work_side_by_side_and_results_keep_their_order():
    meeting = threading.Barrier(3, timeout=60)

    def meet(item):
        meeting.wait()
        return item, threading.get_ident()

    with use_threads(3):
        items, workers = zip(*thread_map(meet, range(6), MUCH), strict=True)
    assert items == tuple(range(6))
    assert len(set(workers)) == 3


def test_an_error_reaches_the_caller():
    with use_threads(2), pytest.raises(ZeroDivisionError):
        thread_map(lambda item: 1 / item, [2, 1, 0, 3], MUCH)


@pytest.mark.skipif(sys.platform == "win32", reason="no signal for one thread")
def test_ctrl_c_drops_the_items_that_wait():
    begun, caller, interrupted = [], threading.get_ident(), threading.Event()

    def work(item):
        begun.append(item)
        if item == 0:
            time.sleep(0.2)  # until the caller waits for the results
            signal.pthread_kill(caller, signal.SIGINT)
        interrupted.wait(60)

    usual = signal.signal(signal.SIGINT, signal.default_int_handler)  # background jobs ignore it
    with use_threads(2):
        try:
            with pytest.raises(KeyboardInterrupt):
                thread_map(work, range(10), MUCH)
        finally:
            interrupted.set()
            signal.signal(signal.SIGINT, usual)
    assert sorted(begun) == [0, 1]


def test_a_thread_starts_no_others():
    def inner_threads(_):
        inner = thread_map(lambda _: threading.get_ident(), range(4), MUCH)
        return set(inner) == {threading.get_ident()}

    with use_threads(4):
        assert all(thread_map(inner_threads, range(2), MUCH))


@pytest.mark.parametrize("n_jobs", [1, 2, 5])
@pytest.mark.parametrize("size", [0, 3, 1000])
def test_the_parts_cover_each_item_once(n_jobs, size):
    with use_threads(n_jobs):
        parts = in_parts(range, size, MUCH)
    assert [item for part in parts for item in part] == list(range(size))


@pytest.mark.skipif(sys.platform != "linux", reason="forks")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_fork_does_not_wait_for_threads_that_it_lacks():
    def in_child():
        sys.exit(sum(thread_map(abs, range(4), MUCH)))

    with use_threads(2):
        thread_map(abs, range(4), MUCH)
        child = multiprocessing.get_context("fork").Process(target=in_child, daemon=True)
        child.start()
        child.join(60)
    assert child.exitcode == 6
