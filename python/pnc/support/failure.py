# SPDX-License-Identifier: GPL-3.0-or-later
"""The errors of a command whose input was fine."""


class Failure(Exception):
    """The job could not be done, as when the link is dead. The exit status is 1."""


class WriteFailure(Failure, OSError):
    """An output could not be written. `reason` is the cause without the output's name."""

    def __init__(self, name: object, error: OSError) -> None:
        self.reason = error.strerror or str(error)
        super().__init__(f"cannot write {name}: {self.reason}")
        self.errno = error.errno
