"""A team of threads gives every result in order, stops at an error, and survives a fork."""

import multiprocessing
import sys
import threading

import pytest

from sdcd.threads import in_parts, thread_map, use_threads

MUCH = 10**7


def test_the_caller_works_beside_the_others_and_results_keep_their_order():
    meeting = threading.Barrier(3, timeout=60)

    def meet(item):
        meeting.wait()
        return item, threading.get_ident()

    with use_threads(3):
        items, workers = zip(*thread_map(meet, range(6), MUCH), strict=True)
    assert items == tuple(range(6))
    assert len(set(workers)) == 3
    assert threading.get_ident() in workers


@pytest.mark.parametrize("in_caller", [True, False])
def test_an_error_on_any_thread_reaches_the_caller(in_caller):
    caller, meeting = threading.get_ident(), threading.Barrier(2, timeout=60)

    def fail(_):
        meeting.wait()
        if (threading.get_ident() == caller) == in_caller:
            raise LookupError

    with use_threads(2), pytest.raises(LookupError):
        thread_map(fail, range(2), MUCH)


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
