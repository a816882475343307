"""What a method's time includes."""

import numba
from numba.extending import overload

from sdcd.experiments.running import clock


def test_compiling_is_left_out_of_a_time(monkeypatch):
    spent = []
    for name in ("process_time", "thread_time"):
        monkeypatch.setattr(clock, name, lambda: sum(spent))

    def slow_to_compile():
        raise NotImplementedError

    @overload(slow_to_compile)
    def compile_it():
        spent.append(100)
        return lambda: 7

    step = numba.njit(lambda: slow_to_compile())
    kernel = numba.njit(lambda: step())

    def method():
        spent.append(3)
        return kernel()

    clock.leave_out_compiling()
    result, seconds = clock.timed(method)
    assert sum(spent) > 100
    assert (result, round(seconds)) == (7, 3)
