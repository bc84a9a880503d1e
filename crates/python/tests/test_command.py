"""The command in the package, where it depends on the process that holds it."""

import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from http.cookiejar import CookieJar
from pathlib import Path
from time import sleep
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

import pytest
from support import CLAIMS_MODEL, COMMAND

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="it sends a signal")


@pytest.fixture(autouse=True)
def heed_signals() -> Iterator[None]:
    """Children inherit the signals that nohup or a shell's background ignores, and the command respects that."""
    numbers = (signal.SIGINT, signal.SIGHUP, signal.SIGTERM)
    earlier = {number: signal.signal(number, signal.default_int_handler) for number in numbers}
    yield
    for number, handler in earlier.items():
        signal.signal(number, handler)


@contextmanager
def until_ctrl_c(*words: object) -> Iterator[subprocess.Popen[str]]:
    command = [*COMMAND, *map(str, words)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, encoding="utf-8") as process:
        try:
            yield process
            process.send_signal(signal.SIGINT)
            assert process.wait(120) == 130
        finally:
            process.kill()


def test_ctrl_c_leaves_no_file(tmp_path: Path) -> None:
    with until_ctrl_c("simulate", CLAIMS_MODEL, "--cases=1000000000", "-o", tmp_path / "log.csv") as process:
        while process.poll() is None and not any(tmp_path.iterdir()):
            sleep(0.02)
    assert list(tmp_path.iterdir()) == []


def test_the_workbench_is_served() -> None:
    with until_ctrl_c("serve", CLAIMS_MODEL, "--port=0", "--no-open") as process:
        assert process.stdout is not None
        address = process.stdout.readline().strip()
        assert address.startswith("http://127.0.0.1:")
        with build_opener(ProxyHandler({}), HTTPCookieProcessor(CookieJar())).open(address, timeout=120) as page:
            assert b"<title>" in page.read()
