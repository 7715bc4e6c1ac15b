"""A figure that redraws quickly: axes and labels are rendered once, and each frame adds only what moves."""

import io
from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike
from PIL import Image

from pvnb.display._style import missing_glyphs_allowed, styled


class Canvas:
    @styled
    def __init__(self, figure: Figure, moving: Sequence[Artist] = ()) -> None:
        self._figure, self._moving = figure, moving
        self._agg = FigureCanvasAgg(figure)
        for artist in moving:
            artist.set_animated(True)
        with missing_glyphs_allowed():
            self._agg.draw()
        self._background = self._agg.copy_from_bbox(figure.bbox)

    def frame(self) -> bytes:
        """The picture as a PNG, compressed lightly because compression is the largest cost."""
        self._agg.restore_region(self._background)
        for artist in self._moving:
            self._figure.draw_artist(artist)
        picture = io.BytesIO()
        Image.fromarray(np.asarray(self._agg.buffer_rgba())).convert("RGB").save(picture, "png", compress_level=1)
        return picture.getvalue()


def move(line: Line2D, x: ArrayLike, y: ArrayLike) -> None:
    """Set a line's points, bringing those far outside the plot near enough to be drawn."""
    low, high = line.axes.get_ylim()  # type: ignore[union-attr]
    line.set_data(x, np.clip(y, low - 1e3 * (high - low), high + 1e3 * (high - low)))
