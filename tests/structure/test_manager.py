import os
import subprocess
import sys

import pytest

from surebound import InputError
from surebound._structure import manager

_LIMITED = """
import resource
from surebound import InputError
from surebound._structure.manager import new_manager

with open("/proc/self/statm") as file:
    used = int(file.read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + (700 << 20),) * 2)
kept = [new_manager(100, 1000) for _ in range(2)]
try:
    new_manager(100, 20_000_000)
except InputError as error:
    print(error.problem)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="limits the address space as Linux does")
def test_managers_fit_a_small_address_space_or_are_refused():
    done = subprocess.run([sys.executable, "-c", _LIMITED], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert "not enough memory" in done.stdout


@pytest.mark.parametrize("usual", [None, "12345678"])
def test_a_panic_becomes_our_error_and_the_environment_is_left_alone(monkeypatch, usual):
    def panic(*_):
        raise type("PanicException", (BaseException,), {})

    monkeypatch.delenv("OXIDD_STACK_SIZE", raising=False)
    if usual:
        monkeypatch.setenv("OXIDD_STACK_SIZE", usual)
    monkeypatch.setattr(manager, "BDDManager", panic)
    with pytest.raises(InputError, match="no thread"):
        manager.new_manager(10, 100)
    assert os.environ.get("OXIDD_STACK_SIZE") == usual
