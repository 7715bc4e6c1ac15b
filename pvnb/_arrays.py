"""Shared NumPy plumbing."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

# Once it has freed a block this large, glibc keeps mid-sized temporaries on its heap. Otherwise it returns them to the
# system and faults them in again at every step, which makes a population's objective up to four times slower.
np.empty(3_000_000)


@contextmanager
def tight_loop() -> Iterator[None]:
    """For loops over small arrays that handle inf and NaN themselves."""
    with np.errstate(all="ignore"):  # also restores the buffer size
        np.setbufsize(512)  # with the default, NumPy copies every broadcast operand of under 8192 elements
        yield
