import time

import numba
from numba.extending import overload

from sourcefront._core.kernels import not_timing_compilation
from sourcefront._core.watch import Watch


def test_only_watches_within_the_block_stand_still_while_numba_compiles():
    readings = []

    def one():
        raise NotImplementedError

    @overload(one)
    def slowly_compiled():
        for _ in range(2):
            readings.append((inside.elapsed, inside.remaining, before.elapsed))
            time.sleep(0.02)
        return lambda: 1

    before = Watch()
    with not_timing_compilation():
        inside = Watch(time_limit=600)
        assert numba.njit(lambda: one())() == 1
        time.sleep(0.02)
    first, second = readings[:2]
    assert first[:2] == second[:2]
    assert first[2] < second[2]
    assert second[0] < inside.elapsed < before.elapsed - 0.04
