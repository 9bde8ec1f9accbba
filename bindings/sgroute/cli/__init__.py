"""The `sgroute` command. Each module of `commands` is one subcommand, with `add_arguments` and
`execute`; it imports what it needs inside `execute`, so that `--help` stays quick."""

import argparse
import os
import pkgutil
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from types import ModuleType
from typing import Any, NoReturn

import sgroute
from sgroute.cli import commands
from sgroute.errors import InputError, SgrouteError, unknown

_FAILED = 1
_BAD_INPUT = 2
_INTERRUPTED = 130


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


def _commands() -> dict[str, ModuleType]:
    names = sorted(module.name for module in pkgutil.iter_modules(commands.__path__))
    return {name: import_module(f"{commands.__name__}.{name}") for name in names}


def _parse(arguments: Sequence[str]) -> argparse.Namespace:
    known = _commands()
    if arguments and not arguments[0].startswith("-") and arguments[0] not in known:
        raise unknown("command", arguments[0], known)
    parser = _Parser(prog="sgroute", description=sgroute.__doc__, allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"sgroute {sgroute.__version__}")
    subparsers = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, module in known.items():
        subparser = subparsers.add_parser(
            name, help=module.__doc__, description=module.__doc__, allow_abbrev=False
        )
        module.add_arguments(subparser)
        subparser.set_defaults(execute=module.execute, flags=list(subparser._option_string_actions))
    options, stray = parser.parse_known_args(arguments)
    if stray and stray[0].startswith("-"):
        raise unknown("option", stray[0].partition("=")[0], options.flags)
    if stray:
        parser.error(f"unexpected argument {stray[0]!r}")
    return options


def _complain(message: object) -> None:
    print(f"sgroute: {message}", file=sys.stderr)


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    _complain(f"warning: {message}")


def main(arguments: Sequence[str] | None = None) -> int:
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            options = _parse(sys.argv[1:] if arguments is None else arguments)
            options.execute(options)
            sys.stdout.flush()
    except SgrouteError as error:
        _complain(error)
        return _BAD_INPUT if isinstance(error, InputError) else _FAILED
    except BrokenPipeError:
        # The reader has gone, as after `| head`. Python would complain again on its way out.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _FAILED
    except OSError as error:
        _complain(f"{error.filename}: {error.strerror}" if error.filename else error)
        return _FAILED
    except MemoryError:
        _complain("out of memory")
        return _FAILED
    except KeyboardInterrupt:
        _complain("interrupted")
        return _INTERRUPTED
    return 0
