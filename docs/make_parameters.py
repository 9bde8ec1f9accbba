"""Prints parameters.md from the library: python docs/make_parameters.py > docs/parameters.md"""

from collections.abc import Iterator, Sequence

import sgroute
from sgroute.cli.commands.protocols import HEADERS, medium_rows, protocol_rows

INTRODUCTION = """\
# Parameters

`make_parameters.py` generates this page from the library, as `sgroute protocols NAME` prints it.

A protocol's timers and table sizes are derived for each run. The defaults shown are for a meter
among 100 nodes on 802.15.4; `sgroute.Network(...).parameters(node)` gives those of a real network.
"""


def table(rows: Sequence[Sequence[str]]) -> str:
    lines = [HEADERS, ["---"] * len(HEADERS), *((f"`{name}`", *rest) for name, *rest in rows)]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def sections() -> Iterator[str]:
    yield INTRODUCTION
    yield "## Protocols\n"
    for name, protocol in sgroute.protocols().items():
        yield f"### `{name}`\n\n{protocol.summary}.\n"
        yield table(protocol_rows(name, "802.15.4"))
        for preset, summary in protocol.presets.items():
            yield f"Preset `{preset}`: {summary}.\n"
    yield "## Media\n"
    for name, medium in sgroute.media().items():
        yield f"### `{name}`\n\n{medium.summary}.\n"
        yield table(medium_rows(name))


if __name__ == "__main__":
    print("\n".join(sections()), end="")
