"""Options that several commands share."""

import argparse
import re
import tomllib
from typing import Any

from sgroute.errors import InputError

# Keys that name things. Their values stay as typed, even where they look like numbers.
_LIST_KEYS = {"load_types", "roots"}
_TEXT_KEYS = {"dst", "encoding", "file", "label", "node", "preset", "sheet", "src", "transformer"}
# A comma that is not inside brackets or quotes.
_SEPARATOR = re.compile(r""",(?=(?:[^"]*"[^"]*")*[^"]*$)(?![^\[]*\])""")


def split_values(text: str) -> list[str]:
    return _SEPARATOR.split(text)


def parse_value(path: str, text: str) -> Any:
    """A value as TOML would read it; anything that is not TOML is text."""
    from sgroute.catalogue import secret_names

    key = path.rpartition(".")[2]
    if key in _LIST_KEYS | _TEXT_KEYS | secret_names() and not text.startswith(("[", '"', "'")):
        return split_values(text) if key in _LIST_KEYS else text
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        if text.startswith("[") and text.endswith("]"):
            return [parse_value(path, item.strip()) for item in split_values(text[1:-1])]
        return {"True": True, "False": False}.get(text, text)


def split_assignment(flag: str, text: str) -> tuple[str, str]:
    path, equals, value = text.partition("=")
    if not equals or not path.strip():
        raise InputError(f"{flag}: needs key=value, not {text!r}")
    return path.strip(), value.strip()


def _assignments(flag: str, texts: list[str]) -> dict[str, Any]:
    pairs = (split_assignment(flag, text) for text in texts)
    return {path: parse_value(path, value) for path, value in pairs}


def add_changes(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="change a scenario key, such as medium.retries=3 or traffic.0.bytes=200",
    )


def changes(options: argparse.Namespace) -> dict[str, Any]:
    return _assignments("--set", options.set)


def add_json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON instead of a table")


def add_scenario(parser: argparse.ArgumentParser) -> None:
    """The scenario, and the options that say what to run in it."""
    parser.add_argument("scenario", help="a scenario file, or a topology in its place")
    parser.add_argument(
        "--protocol",
        action="append",
        metavar="NAME[:KEY=VALUE,...]",
        help="run this instead of the scenario's protocols; may be repeated",
    )
    parser.add_argument("--engine", default="native", help="native (the default) or ns3")
    parser.add_argument("--seed", type=int, help="the first seed; default: the scenario's")
    parser.add_argument("--jobs", type=int, help="runs at a time; default: one for each core")
    add_changes(parser)


def protocols(options: argparse.Namespace) -> list[dict[str, Any]] | None:
    from pydantic import ValidationError

    from sgroute import schema

    tables = []
    for text in options.protocol or []:
        name, _, rest = text.partition(":")
        table = {"name": name, **_assignments("--protocol", split_values(rest) if rest else [])}
        try:
            schema.ProtocolSection(**table)
        except ValidationError as error:
            raise InputError(
                f"--protocol: {schema.explain(error, schema.ProtocolSection)}"
            ) from None
        tables.append(table)
    return tables or None
