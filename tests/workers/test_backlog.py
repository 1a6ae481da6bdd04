import tracemalloc
from contextlib import closing

from jaxa_stac.workers import backlog


def test_results_past_the_bound_wait_on_disk(monkeypatch):
    monkeypatch.setattr(backlog, "MEMORY_BYTES", 100_000)
    with closing(backlog.Backlog()) as waiting:
        tracemalloc.start()
        for number in reversed(range(100)):
            waiting.put(number, bytes([number]) * 50_000)
        held, _ = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        assert held < 500_000
        assert [waiting.pop(number) for number in range(100)] == [bytes([number]) * 50_000 for number in range(100)]
        assert 0 not in waiting
