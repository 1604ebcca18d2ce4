"""For tests of the library that expect a message as the command prints it."""

import re
from contextlib import contextmanager

import pytest

from surebound import InputError
from surebound._views.flags import FLAGS


@contextmanager
def refused(pattern):
    """Like `pytest.raises(InputError, match=pattern)`, with settings named as flags."""
    with pytest.raises(InputError) as caught:
        yield caught
    assert re.search(pattern, FLAGS(caught.value._notice))
