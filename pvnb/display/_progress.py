"""A progress bar for a long search, which is gone when the search is."""

import html
import time
from collections.abc import Iterator
from contextlib import contextmanager

from IPython.display import HTML, DisplayHandle, clear_output

from pvnb.display._front_end import in_browser
from pvnb.optimizers._search import WATCHER

_EVERY = 0.3  # seconds


@contextmanager
def progress(label: str, *, searches: int = 1) -> Iterator[None]:
    """Show how far the `searches` calls of `minimize` in the `with` block have come, if a person is watching.

    At its end the cell's output is cleared, so put the block before anything else that the cell shows.
    """
    if not in_browser():
        yield
        return
    handle, shown, current, begun = DisplayHandle(), time.monotonic(), None, 0

    def bar(share: float) -> HTML:
        return HTML(f'<progress value="{share:.3f}" style="width:20em"></progress> {html.escape(label)}: {share:.0%}')

    def watch(search: object, share: float) -> None:
        nonlocal shown, current, begun
        if search is not current:
            current, begun = search, begun + 1
        if time.monotonic() - shown > _EVERY:
            handle.update(bar(min((begun - 1 + share) / searches, 1)))
            shown = time.monotonic()

    handle.display(bar(0))
    token = WATCHER.set(watch)
    try:
        yield
    finally:
        WATCHER.reset(token)
        clear_output()
