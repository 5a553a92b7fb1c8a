# SPDX-License-Identifier: GPL-3.0-or-later
"""A display of the square that the relay is using."""

from typing import Any

import numpy as np
import pmt
from PyQt5 import QtCore, QtGui, QtWidgets

from ..blocks.python_block import python_block
from ..core.codebook import Codebook, load_codebook
from ..support.files import PathLike


class _Square(QtWidgets.QWidget):
    def __init__(self, book: Codebook) -> None:
        super().__init__()
        self.book = book
        self.index: int | None = None
        self.setMinimumSize(280, 320)
        self._timer = QtCore.QTimer(self)
        self._timer.timeout.connect(self.update)
        self._timer.start(100)

    def paintEvent(self, event: Any) -> None:
        painter = QtGui.QPainter(self)
        centred = QtCore.Qt.AlignmentFlag.AlignCenter
        index = self.index
        if index is None:
            painter.drawText(self.rect(), centred, "Waiting for a pnc_map tag")
            return
        labels = len(self.book.bc_points(index))
        title = f"Map {index}, with {labels} labels\nRow: A's symbol. Column: B's."
        painter.drawText(QtCore.QRect(0, 0, self.width(), 44), centred, title)
        size = len(self.book.points)
        cell = min(self.width() - 8, self.height() - 52) // size
        left = (self.width() - cell * size) // 2
        painter.setPen(QtGui.QColor("black"))
        for (a, b), label in np.ndenumerate(self.book.squares[index]):
            box = QtCore.QRect(left + b * cell, 48 + a * cell, cell - 1, cell - 1)
            painter.fillRect(box, QtGui.QColor.fromHsvF(label / labels, 0.4, 1))
            painter.drawText(box, centred, str(label))


class map_view(python_block):
    """Reads the pnc_map tags of the relay's output. Put `widget` in a layout."""

    def __init__(self, book: Codebook | PathLike) -> None:
        super().__init__("pnc_map_view", [np.complex64], None)
        self.widget = _Square(book if isinstance(book, Codebook) else load_codebook(book))

    def work(self, input_items: list[Any], output_items: list[Any]) -> int:
        count = len(input_items[0])
        for tag in self.get_tags_in_window(0, 0, count, pmt.intern("pnc_map"))[-1:]:
            index = pmt.to_long(tag.value) if pmt.is_integer(tag.value) else -1
            self.widget.index = index if 0 <= index < len(self.widget.book.squares) else None
        return count
