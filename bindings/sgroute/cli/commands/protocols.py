"""List the protocols and media, or the parameters of one"""

import argparse
from typing import TYPE_CHECKING, Any

import sgroute
from sgroute.cli.tables import print_table
from sgroute.errors import unknown

if TYPE_CHECKING:
    from sgroute.catalogue import Parameter

HEADERS = ("parameter", "default", "values", "meaning")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", help="a protocol or a medium")
    parser.add_argument(
        "--medium", default="802.15.4", help="show a protocol's defaults on this; default: 802.15.4"
    )


def _shown(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_shown, value))}]"
    if isinstance(value, bool):
        return str(value).lower()
    return "none" if value is None else value if isinstance(value, str) else f"{value:.10g}"


def _span(low: float, high: float, unit: str) -> str:
    return f"{low:.10g} to {high:.10g} {unit}".rstrip()


def _values(parameter: "Parameter") -> str:
    if parameter.kind == "secret":
        return f"up to {parameter.count} octets, in hexadecimal"
    if parameter.kind == "bool":
        return "true, false"
    return ", ".join(parameter.choices) or _span(
        parameter.minimum, parameter.maximum, parameter.unit
    )


def protocol_rows(name: str, medium: str) -> list[tuple[str, ...]]:
    protocol = sgroute.protocols()[name]
    defaults = protocol.defaults(medium)
    return [
        (key, _shown(defaults[key]), _values(p), p.help) for key, p in protocol.parameters.items()
    ]


def medium_rows(name: str) -> list[tuple[str, ...]]:
    settings = sgroute.media()[name].settings.values()
    return [
        (s.name, _shown(s.default), _span(s.minimum, s.maximum, s.unit), s.help) for s in settings
    ]


def execute(options: argparse.Namespace) -> None:
    protocols, media = sgroute.protocols(), sgroute.media()
    if options.name is None:
        print_table(
            ["protocol", ""], ((p.name, p.summary) for p in protocols.values()), text_columns=2
        )
        print()
        print_table(["medium", ""], ((m.name, m.summary) for m in media.values()), text_columns=2)
    elif options.name in protocols:
        protocol = protocols[options.name]
        rows = protocol_rows(options.name, options.medium)
        print(f"{protocol.summary}\n")
        print_table(HEADERS, rows, text_columns=4)
        print(f"\nDefaults are for 100 nodes on {options.medium}; each run derives its own.")
        for preset, summary in protocol.presets.items():
            print(f'preset = "{preset}": {summary}')
    elif options.name in media:
        print(f"{media[options.name].summary}\n")
        print_table(HEADERS, medium_rows(options.name), text_columns=4)
    else:
        raise unknown("protocol or medium", options.name, [*protocols, *media])
