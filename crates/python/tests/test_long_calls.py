"""The interpreter lock, progress and Ctrl-C."""

import signal
import sys
import threading
from pathlib import Path
from time import sleep

import flowtwin
import pytest
from support import BUSY

ENDLESS = 10**9
PATIENCE = 120


def test_other_threads_run_during_a_call_and_ctrl_c_ends_it(model: flowtwin.Model) -> None:
    has_begun = threading.Event()

    def interrupt() -> None:
        has_begun.wait(PATIENCE)
        # The call is under way by now, so this thread goes on only if the lock is released.
        sleep(0.2)
        signal.raise_signal(signal.SIGINT)

    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=interrupt).start()
    try:
        with pytest.raises(KeyboardInterrupt):
            model.simulate(cases=ENDLESS, replications=1, progress=lambda *_: has_begun.set())
    finally:
        signal.signal(signal.SIGINT, earlier)
    assert model.simulate(cases=10).figure("cases").mean == 10


@pytest.mark.skipif(sys.platform != "linux", reason="it counts threads in /proc")
def test_stopped_work_does_not_go_on_in_the_background(model: flowtwin.Model) -> None:
    def threads() -> set[Path]:
        return set(Path("/proc/self/task").iterdir())

    def stop(*_: object) -> None:
        raise InterruptedError

    before = threads()
    with pytest.raises(InterruptedError):
        model.simulate(cases=ENDLESS, progress=stop)
    for _ in range(PATIENCE * 10):
        if threads() <= before:
            return
        sleep(0.1)
    pytest.fail("its threads still run")


def test_progress_reaches_a_function_and_standard_error(
    model: flowtwin.Model, capsys: pytest.CaptureFixture[str]
) -> None:
    heard: list[tuple[str, int, int | None]] = []
    model.simulate(cases=20, replications=7, progress=lambda *state: heard.append(state))
    assert heard[-1] == ("Simulating", 7, 7)
    model.compare(BUSY, cases=100, replications=2)
    assert capsys.readouterr().err == ""
    model.simulate(cases=20, replications=7, progress=True)
    shown = capsys.readouterr().err
    assert "\rSimulating: " in shown
    assert shown.endswith(" \r")
