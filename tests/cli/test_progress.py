import io
import sys

from jaxa_stac.cli import progress


class Terminal(io.StringIO):
    def isatty(self):
        return True


def run(monkeypatch, stream, moments):
    now = [0]
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setattr(progress.time, "monotonic", lambda: now[0])
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("COLUMNS", "100")
    with progress.progress_bar("Checking") as update:
        for now[0], done in moments:
            update(done, 24_000)
    return stream.getvalue()


def test_a_terminal_gets_a_bar_with_rate_and_time_left(monkeypatch):
    assert "1,200/24,000, 20.0/s, 0:19:00 left" in run(monkeypatch, Terminal(), [(5, 0), (65, 1200)])


def test_a_log_gets_a_line_now_and_then(monkeypatch):
    text = run(monkeypatch, io.StringIO(), [(0, 0), (10, 1), (40, 4), (50, 5)])
    assert text == "Checking 4/24,000, 6.0/min, 2 days, 18:39:20 left\n"


def test_a_short_run_logs_nothing(monkeypatch):
    assert run(monkeypatch, io.StringIO(), [(0, 0), (1, 24_000)]) == ""
