"""The package's exceptions, and help with wording them."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sgroute.results import Results

_MOST_LISTED = 12


class SgrouteError(Exception):
    """The base of every error that sgroute raises on purpose."""


class InputError(SgrouteError, ValueError):
    """A scenario, file or argument is wrong. The message names the place and the cause."""


class DecodeError(SgrouteError, ValueError):
    """Some bytes are not a valid message."""


class EngineError(SgrouteError, RuntimeError):
    """A simulation could not be run to its end."""

    finished: "Results | None" = None
    """The other runs of the same call, which did finish."""


class TopologyWarning(UserWarning):
    """Something about a network that does not stop it from running."""


def unknown(kind: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that does not exist, with the nearest one that does."""
    options = list(known)
    folded = {option.casefold(): option for option in reversed(options)}
    nearest = difflib.get_close_matches(str(name).casefold(), folded, n=1, cutoff=0.5)
    message = f"unknown {kind} {name!r}"
    if nearest:
        return InputError(f"{message}; did you mean {folded[nearest[0]]!r}?")
    if not options:
        return InputError(f"{message}; there are none")
    more = ", ..." if len(options) > _MOST_LISTED else ""
    return InputError(f"{message}; choose from {', '.join(options[:_MOST_LISTED])}{more}")


@contextmanager
def place(where: object) -> Iterator[None]:
    """Puts a file or a key in front of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        if not where or str(error).startswith(f"{where}:"):
            raise
        raise InputError(f"{where}: {error}") from None


def import_extra(module: str, extra: str) -> ModuleType:
    """Imports an optional dependency, or says how to install it."""
    try:
        return import_module(module)
    except ImportError as error:
        raise InputError(
            f"this needs {module}, which is not installed ({error}); "
            f"in sgroute's folder, run: pip install '.[{extra}]'"
        ) from None
