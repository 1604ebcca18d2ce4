"""An OxiDD manager that reserves only what its work needs, and fails with our own error."""

import mmap
import os
import threading

from oxidd.bdd import BDDManager

from surebound._model.errors import InputError

_STACK_VARIABLE = "OXIDD_STACK_SIZE"  # Without it, each manager reserves a stack of 1 GiB.
_ENVIRONMENT = threading.Lock()
_BYTES_A_NODE = 80  # With its share of the cache and of the tables that grow. About 60 are used.
_SPARE_BYTES = 160 << 20  # The C library may reserve 64 MiB for each of a manager's two threads.


def stack_bytes(units: int) -> int:
    """A stack for a diagram of so many units. OxiDD recurses once for each, in about 200 bytes."""
    return (4 + units // 800) << 20


def out_of_memory() -> InputError:
    remedy = "Allow the process more memory (see ulimit -v), or assess the subsystems apart."
    return InputError("there is not enough memory for the structure's decision diagram", remedy)


def new_manager(units: int, nodes: int) -> BDDManager:
    """A manager in which so many nodes can be made."""
    stack = stack_bytes(units)
    try:
        # Rust ends the whole process where an allocation fails, so the room is tried first.
        mmap.mmap(-1, stack + _BYTES_A_NODE * nodes + _SPARE_BYTES).close()
    except OSError:
        raise out_of_memory() from None
    with _ENVIRONMENT:
        usual = os.environ.get(_STACK_VARIABLE)
        os.environ[_STACK_VARIABLE] = str(stack)
        try:
            # Spare room holds off the garbage collector, whose timing would vary the outcome. A
            # cache much smaller than the diagram makes a single operation take exponential time.
            return BDDManager(nodes + nodes // 8 + 1024, nodes, 1)
        except BaseException as error:
            if type(error).__name__ != "PanicException":  # The class cannot be imported.
                raise
            raise no_thread() from None
        finally:
            if usual is None:
                del os.environ[_STACK_VARIABLE]
            else:
                os.environ[_STACK_VARIABLE] = usual


def no_thread() -> InputError:
    remedy = "Allow the process more memory and threads (see ulimit -v and ulimit -u)."
    return InputError("no thread could be started to build the decision diagram", remedy)
