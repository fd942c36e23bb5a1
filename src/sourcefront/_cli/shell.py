"""Commands to suggest, written so that the user's shell reads them as meant."""

import shlex
import subprocess
import sys
from collections.abc import Iterable


def quote(word: str) -> str:
    # To cmd.exe a single quote is part of the name, and a backslash needs no quoting.
    return subprocess.list2cmdline([word]) if sys.platform == "win32" else shlex.quote(word)


def join(words: Iterable[str]) -> str:
    return " ".join(map(quote, words))
