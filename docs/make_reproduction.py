"""Rewrites the generated parts of reproduction.md from what `sgroute reproduce --out DIR` wrote.

A part lies between `<!-- NAME -->` and `<!-- end -->`. NAME is a paper, or `summary`.
"""

import argparse
import json
import re
import textwrap
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from sgroute.papers import PAPERS, claims

PAGE = Path(__file__).with_name("reproduction.md")
WIDTH = 120
VERDICTS = (claims.REPRODUCED, claims.SAME_DIRECTION, claims.NOT_REPRODUCED, claims.NOT_RUN)

Result = dict[str, Any]


def table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    titles = [header if header == "sgroute" else header.capitalize() for header in headers]
    lines = [titles, ["---"] * len(headers), *rows]
    return "\n".join(f"| {' | '.join(map(str, cells))} |" for cells in lines)


def wrapped(text: str, indent: str = "") -> str:
    return textwrap.fill(text, WIDTH, subsequent_indent=indent, break_on_hyphens=False)


def section(result: Result) -> str:
    (paper,) = result["papers"]
    rows = (claims.table_row(claims.Claim(**claim)) for claim in result["claims"])
    paragraphs = [
        wrapped(f"{paper['citation']}. Assumptions:"),
        "\n".join(wrapped(f"- {text}", "  ") for text in paper["assumptions"]),
        wrapped(paper["left_out"] or ""),
        "\n".join(wrapped(f"- Failed: {text}", "  ") for text in paper["failures"]),
        table(claims.HEADERS, rows),
    ]
    return "\n\n".join(filter(None, paragraphs))


def summary(results: dict[str, Result]) -> str:
    rows = []
    for name, result in results.items():
        command = f"`sgroute reproduce {name}{' --full' if result['full'] else ''}`"
        verdicts = Counter(claim["verdict"] for claim in result["claims"])
        rows.append([command, result["runs"], *(verdicts[verdict] for verdict in VERDICTS)])
    totals = [sum(column) for column in zip(*(row[2:] for row in rows), strict=True)]
    return table(["command", "seeds", *VERDICTS], [*rows, ["All", "", *totals]])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, metavar="DIR", help="holds each paper's results")
    folder = parser.parse_args().folder
    results = {}
    for name in PAPERS:
        try:
            results[name] = json.loads((folder / f"{name}.json").read_bytes())
        except (OSError, ValueError) as error:
            parser.error(f"{name}.json: {error}; run `sgroute reproduce {name} --out {folder}`")
    parts = {name: section(result) for name, result in results.items()}
    parts["summary"] = summary(results)
    page = re.sub(
        r"<!-- ([\w-]+) -->\n.*?<!-- end -->",
        lambda found: f"<!-- {found[1]} -->\n\n{parts[found[1]]}\n\n<!-- end -->",
        PAGE.read_text(encoding="utf-8"),
        flags=re.DOTALL,
    )
    PAGE.write_text(page, encoding="utf-8")


if __name__ == "__main__":
    main()
