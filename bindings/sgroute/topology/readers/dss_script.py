"""Splits an OpenDSS script and the files that it includes into statements. Runs none of them."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from sgroute import limits, text
from sgroute.errors import InputError, place

_QUOTES = {'"': '"', "'": "'", "(": ")", "[": "]", "{": "}"}
_VALUE = r""""[^"]*"?|'[^']*'?|\([^)]*\)?|\[[^\]]*\]?|\{[^}]*\}?|(?:[^\s,=!/]|/(?!/))+"""
_TOKEN = re.compile(
    rf"(?P<comment>!|//)|(?P<first>{_VALUE})(?P<equals>\s*=\s*(?P<second>{_VALUE})?)?"
)
_VARIABLE = re.compile(r"@\w+")
_LOAD_SHAPES = re.compile("shape|profile", re.I)
# Each file counts for at least this much, which stops files that include each other many times.
_LEAST_CHARGE_BYTES = 2**16


class Argument(NamedTuple):
    name: str  # in lower case; empty where its position says what it is
    value: str  # without its quotes or brackets


@dataclass(frozen=True)
class Statement:
    command: str  # in full and in lower case; empty if OpenDSS has no such command
    arguments: list[Argument]
    where: str
    folder: Path  # that file names are relative to
    first_word: str


def _unquoted(token: str) -> str:
    return token[1:].removesuffix(_QUOTES[token[0]]) if token[:1] in _QUOTES else token


def split(line: str) -> list[Argument]:
    arguments = []
    for token in _TOKEN.finditer(line):
        if token["comment"]:
            break
        if token["equals"]:
            arguments.append(Argument(token["first"].lower(), _unquoted(token["second"] or "")))
        else:
            arguments.append(Argument("", _unquoted(token["first"])))
    return arguments


def _outside_comments(content: str) -> Iterator[tuple[int, str]]:
    in_block = False
    for number, line in enumerate(content.split("\n"), start=1):
        in_block = in_block or line.lstrip().startswith("/*")
        if not in_block:
            yield number, re.sub(r"^\s*~", "more ", line.lstrip("\ufeff"))
        in_block = in_block and "*/" not in line


def find_file(folder: Path, name: str) -> Path | None:
    """Models are mostly written on Windows, with backslashes and no care for case."""
    path = folder
    try:
        for part in Path(name.replace("\\", "/")).parts:
            if (path / part).exists():
                path /= part
            else:
                path = min(p for p in path.iterdir() if p.name.casefold() == part.casefold())
    except (OSError, ValueError):
        return None
    return path


class Script:
    def __init__(self, full_name: Callable[[str], str], encoding: str | None) -> None:
        """`full_name` spells out a command that may be abbreviated."""
        self.notes: list[str] = []
        self._full_name = full_name
        self._encoding = encoding
        self._variables: dict[str, str] = {}
        self._open_files: list[Path] = []
        self._bytes_read = 0

    def read(self, path: Path) -> str:
        content = text.read_text(path, self._encoding)
        self._bytes_read += max(len(content), _LEAST_CHARGE_BYTES)
        if self._bytes_read > limits.FILE_BYTES:
            raise InputError(
                f"the included files come to more than the limit of {limits.FILE_BYTES:,} bytes "
                f"or {limits.FILE_BYTES // _LEAST_CHARGE_BYTES:,} files"
            )
        return content

    def _expanded(self, argument: Argument) -> Argument:
        if "@" not in argument.value:
            return argument
        found = _VARIABLE.match(argument.value)
        if found is None or found[0].lower() not in self._variables:
            return argument
        value = self._variables[found[0].lower()] + argument.value[found.end() :]
        return Argument(argument.name, value)

    def _included(self, statement: Statement) -> Path | None:
        name = statement.arguments[0].value if statement.arguments else ""
        path = find_file(statement.folder, name) or find_file(statement.folder, f"{name}.dss")
        if path is None and _LOAD_SHAPES.search(name.replace("\\", "/").rpartition("/")[2]):
            self.notes.append(f"{statement.where}: passed over {name!r}, which is missing")
        elif path is None:
            raise InputError(f"cannot find the included file {name!r}")
        elif path.resolve() in self._open_files:
            raise InputError(f"{path.name} includes itself")
        else:
            limits.check(len(self._open_files), limits.INCLUDE_DEPTH, "levels of included files")
        return path

    def statements(self, path: Path, content: str) -> Iterator[Statement]:
        prefix = f"{path}: " if self._open_files else ""
        folder = path.parent
        self._open_files.append(path.resolve())
        for number, line in _outside_comments(content):
            if not (words := [self._expanded(word) for word in split(line)]):
                continue
            first = words[0]
            # A line such as "Line.l1.length=3" is an edit with no command.
            command, arguments = (
                ("=", words) if first.name else (self._full_name(first.value), words[1:])
            )
            statement = Statement(command, arguments, f"{prefix}line {number}", folder, first.value)
            if command in ("redirect", "compile"):
                with place(statement.where):
                    included = self._included(statement)
                    inner = self.read(included) if included else ""
                if included:
                    yield from self.statements(included, inner)
                    folder = included.parent if command == "compile" else folder
            elif command == "var":
                self._variables.update(arguments)
            elif command in ("cd", "set"):
                for name, value in arguments:
                    if command == "cd" or name == "datapath":
                        folder = find_file(folder, value) or folder
            else:
                yield statement
        self._open_files.pop()
