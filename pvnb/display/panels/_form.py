"""A panel that is a whole tool: what is entered into it outlives its cell, and the cells below may build on it."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

from pvnb.display._front_end import in_kernel
from pvnb.display._show import PLAIN_TEXT
from pvnb.display.panels import _markup
from pvnb.display.panels._panel import Panel

_BEHIND = "The cells below still show the earlier input. Choose Run > Run All Cells to update them; this form is kept."
_ENTERED: dict[Hashable, dict[str, Any]] = {}  # by the panel's arguments, for as long as the kernel lives


class FormPanel(Panel):
    def __init__(self, arguments: Hashable) -> None:
        super().__init__()
        self._arguments: Hashable = type(self).__name__, arguments
        self._handed_out: object = None  # the input that the cells below have taken

    def _recall(self) -> dict[str, Any]:
        return _ENTERED.get(self._arguments, {})

    def _remember(self, entered: dict[str, Any]) -> None:
        if in_kernel():
            _ENTERED[self._arguments] = entered

    def _present(
        self,
        given: object,
        headings: Sequence[str],
        rows: Sequence[Sequence[str]],
        files: Mapping[str, tuple[str, str]],
    ) -> None:
        behind = [_BEHIND] * (self._handed_out not in (None, given))
        content = _markup.table(headings, rows) + _markup.downloads(files) + _markup.boxes("Note", behind)
        self._details.value = PLAIN_TEXT.format(content)
