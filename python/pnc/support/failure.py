# SPDX-License-Identifier: GPL-3.0-or-later
"""The error of a command whose input was fine."""


class Failure(Exception):
    """The job could not be done, as when the link is dead. The exit status is 1."""
