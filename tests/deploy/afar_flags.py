"""Checks a command line, its variables and its settings against the built program's help."""

import functools
import re
from collections.abc import Iterable, Sequence

from support import AFAR, PROJECT, run


@functools.cache
def flags_of(command: str) -> frozenset[str]:
    """Only a line's first flags count, and not those that a description mentions."""
    declared = re.findall(r"^ {1,8}(?:-\w, ?)?(--[a-z-]+)", run(AFAR, command, "--help"), re.M)
    return frozenset(declared)


def unknown_settings(arguments: Sequence[str], variables: Iterable[str] = ()) -> list[str]:
    """The flags in `arguments`, which start with a command, and the variables that it lacks."""
    known = flags_of(arguments[0])
    flags = [word.partition("=")[0] for word in arguments if word.startswith("--")]
    # The cache's variables have no flag.
    known_variables = {"AFAR_" + flag[2:].upper().replace("-", "_") for flag in known} | set(
        re.findall(r'"(AFAR_\w+)"', (PROJECT / "server/library/pack_cache.cc").read_text()))
    return [flag for flag in flags if flag not in known] + [
        name for name in variables if name.startswith("AFAR_") and name not in known_variables]
