# SPDX-License-Identifier: GPL-3.0-or-later
"""A picture of one of a codebook's squares."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from PyQt5 import QtCore, QtGui, QtWidgets


class Square(QtWidgets.QWidget):
    """Shows the square at `index`, or `notice` while there is none. Any thread may set both."""

    def __init__(self, squares: NDArray[np.uint8], notice: str) -> None:
        super().__init__()
        self.squares = squares
        self.index: int | None = None
        self.notice = notice
        self._timer = QtCore.QTimer(self)
        self._timer.timeout.connect(self.update)
        self._timer.start(100)

    def paintEvent(self, event: Any) -> None:
        painter = QtGui.QPainter(self)
        centred = QtCore.Qt.AlignmentFlag.AlignCenter
        index = self.index
        if index is None:
            painter.drawText(self.rect(), centred | QtCore.Qt.TextFlag.TextWordWrap, self.notice)
            return
        square = self.squares[index]
        labels = int(square.max()) + 1
        title = f"Map {index}, with {labels} labels\nRow: A's symbol. Column: B's."
        painter.drawText(QtCore.QRect(0, 0, self.width(), 44), centred, title)
        cell = min(self.width() - 8, self.height() - 52) // len(square)
        left = (self.width() - cell * len(square)) // 2
        painter.setPen(QtGui.QColor("black"))
        for (a, b), label in np.ndenumerate(square):
            box = QtCore.QRect(left + b * cell, 48 + a * cell, cell - 1, cell - 1)
            painter.fillRect(box, QtGui.QColor.fromHsvF(label / labels, 0.4, 1))
            painter.drawText(box, centred, str(label))
