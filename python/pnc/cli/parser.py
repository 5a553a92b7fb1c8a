# SPDX-License-Identifier: GPL-3.0-or-later
"""An argument parser whose errors are one line, and which drops no option in silence."""

import argparse
import re
from collections.abc import Sequence
from typing import Any, NoReturn

from ..support.text import printable


class _Store(argparse.Action):
    def __call__(
        self, parser: Any, namespace: Any, values: Any, option_string: str | None = None
    ) -> None:
        parser.store(self, namespace, values)


class Parser(argparse.ArgumentParser):
    """An option that is given twice adds up if its value is a list, and must agree otherwise.

    A list whose metavar names its places, such as A,B,RELAY, is one value.
    """

    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today would break when a flag is added.
        super().__init__(allow_abbrev=False, **options)
        self._negative_number_matcher = re.compile(r"-\.?\d|-inf")  # as in "--snr -5:10:5"
        self._given: dict[argparse.Action, Any] = {}
        for name in (None, "store"):
            self.register("action", name, _Store)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {printable(message)}\n")

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        self._given = {}
        required = [action for action in self._actions if action.required]
        try:
            return super().parse_known_args(args, namespace)
        finally:
            for action in required:
                action.required = True

    def store(self, action: argparse.Action, namespace: argparse.Namespace, value: Any) -> None:
        if action.option_strings and action.nargs == "+" and len(value) > 1:
            value = self._without_positional(namespace, value)
        before = self._given.get(action, value)
        if isinstance(value, list) and "," not in str(action.metavar):
            if action in self._given:
                value = before + [each for each in value if each not in before]
        elif before is not value and before != value:
            raise argparse.ArgumentError(action, "given twice with different values; give it once")
        self._given[action] = value
        setattr(namespace, action.dest, value)

    def _without_positional(self, namespace: Any, words: Sequence[str]) -> list[str]:
        """In "--send FILE a", the last word is the node, unless that has been named already."""
        for action in self._actions:
            if not action.option_strings and action not in self._given:
                try:
                    self.store(action, namespace, self._get_values(action, [words[-1]]))
                except argparse.ArgumentError:
                    break
                action.required = False
                return list(words[:-1])
        return list(words)
