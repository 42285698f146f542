import signal
import sys

import pytest

from batchprop.cli import main


@pytest.fixture
def run(capsys):
    def command(*arguments):
        try:
            status = main(list(map(str, arguments)))
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return command


@pytest.fixture
def ctrl_c():
    """Call it to have a handler run soon; by default one that raises KeyboardInterrupt."""
    if sys.platform == "win32":
        pytest.skip("needs setitimer")

    def arm(handler=signal.default_int_handler):
        signal.signal(signal.SIGVTALRM, handler)
        signal.setitimer(signal.ITIMER_VIRTUAL, 0.05)

    yield arm
    signal.setitimer(signal.ITIMER_VIRTUAL, 0)
