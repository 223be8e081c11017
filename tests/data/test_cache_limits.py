import threading
from concurrent.futures import ThreadPoolExecutor

from hypothesis import given
from hypothesis import strategies as st

from recommender import Cache


@given(st.lists(st.integers(1, 60)))
def test_the_cache_holds_exactly_the_most_recent_values_that_fit(sizes):
    cache, recent, computed = Cache(100, len), [], []
    for size in sizes:
        computed.clear()
        cache.get(size, lambda size=size: computed.append(size) or bytes(size))
        assert bool(computed) == (size not in recent)
        recent = [*(other for other in recent if other != size), size]
        while sum(recent) > 100:
            recent.pop(0)
        assert cache.used == sum(recent)


def test_a_slow_value_is_computed_once_and_holds_up_no_other():
    cache, release, calls = Cache(100, len), threading.Event(), []

    def slow():
        calls.append(1)
        release.wait(60)
        return b"slow"

    with ThreadPoolExecutor(4) as pool:
        waiting = [pool.submit(cache.get, "slow", slow) for _ in range(4)]
        assert cache.get("quick", lambda: b"quick") == b"quick"
        release.set()
    assert [future.result() for future in waiting] == [b"slow"] * 4
    assert len(calls) == 1
