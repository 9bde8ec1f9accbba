"""The report as one page that needs no other file, and the summary that a notebook shows."""

import base64
import json
from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING, Any

import jinja2

import sgroute
from sgroute import comparison
from sgroute.report import wording

if TYPE_CHECKING:
    from sgroute.results import Run

_LONGEST_SCENARIO = 20_000  # characters; results.json has all of it


@cache
def _templates() -> jinja2.Environment:
    # Through importlib, which also finds the files of an editable install.
    loader = jinja2.FunctionLoader(
        lambda name: files("sgroute.report").joinpath(name).read_text("utf-8")
    )
    return jinja2.Environment(
        loader=loader,
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def _summary(runs: Sequence["Run"]) -> dict[str, Any]:
    return {
        "verdict": comparison.verdict(runs),
        "comparison": wording.comparison_table(runs),
        "seeds": sorted({run["seed"] for run in runs}),
    }


def summary_html(runs: Sequence["Run"]) -> str:
    return _templates().get_template("summary.html").render(_summary(runs))


def _title(run: "Run") -> str:
    scenario = run._experiment.scenario
    topology = scenario.topology
    source = scenario.path or topology.file
    # The folder tells apart the many files that are called Master.dss.
    name = (
        "/".join(Path(source).parts[-2:])
        if source
        else f"{(topology.generator or 'custom').title()} network"
    )
    return f"{name}, transformer {topology.transformer}" if topology.transformer else name


def report_html(runs: Sequence["Run"], notes: Sequence[str] = ()) -> str:
    from sgroute.report import canvas, details, layout, plots

    first, groups = runs[0], plots.grouped(runs)
    experiment = first._experiment
    images = {kind: canvas.svg(plots.draw(kind, runs)) for kind in plots.KINDS}
    scenario = json.dumps(experiment.scenario.to_dict(), indent=2, ensure_ascii=False, default=str)
    return (
        _templates()
        .get_template("report.html")
        .render(
            _summary(runs),
            title=_title(first),
            version=sgroute.__version__,
            first=first,
            notes=[*notes, *experiment.topology.notes],
            unreachable=[meter["id"] for meter in first["per_node"] if not meter["reachable"]],
            images={kind: base64.b64encode(image).decode() for kind, image in images.items()},
            to_scale=layout.is_to_scale(experiment),
            events=details.events(first),
            control=details.control(groups),
            losses=details.losses(groups),
            worst=details.worst_meters(groups),
            convergence=details.convergence(groups),
            route_cost=details.route_cost(groups),
            scenario=scenario if len(scenario) <= _LONGEST_SCENARIO else None,
        )
    )
