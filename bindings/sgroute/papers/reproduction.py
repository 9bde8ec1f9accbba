"""What `sgroute.reproduce` gives back, and its files."""

import json
import os
import warnings
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import sgroute
from sgroute import files
from sgroute.errors import InputError, unknown
from sgroute.papers.claims import RULE, Claim
from sgroute.papers.samples import Samples
from sgroute.papers.study import SCENARIOS, Paper

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT = 1


@dataclass(frozen=True)
class Study:
    """One paper, as it was run."""

    paper: Paper
    samples: Samples
    left_out: str | None
    failures: Sequence[str]

    @cached_property
    def claims(self) -> list[Claim]:
        return [replace(one, paper=self.paper.name) for one in self.paper.claims(self.samples)]


def _is_earlier_result(path: Path) -> bool:
    try:
        return {"format", "claims", "papers"} <= set(json.loads(path.read_bytes()))
    except (OSError, ValueError, TypeError, RecursionError):
        return False


def prepare_folder(path: str | os.PathLike[str], papers: Sequence[Paper]) -> Path:
    """Makes the folder. Earlier results in it may be replaced, but no other file."""
    folder = files.make_folder(path)
    for paper in papers:
        record = folder / f"{paper.name}.json"
        for target in record, record.with_suffix(".svg"):
            if target.exists() and (target.is_dir() or not _is_earlier_result(record)):
                raise InputError(
                    f"{target}: is not an earlier result, and would be overwritten; "
                    "choose another folder"
                )
    if not os.access(folder, os.W_OK):
        raise InputError(f"{folder}: cannot be written to")
    files.make_folder(folder / SCENARIOS.name)
    return folder


def _copy_scenarios(paper: Paper, folder: Path) -> None:
    """The copies are there to be changed, so one that differs is never replaced."""
    for source in sorted(SCENARIOS.glob(f"{paper.name}-*.toml")):
        target = folder / SCENARIOS.name / source.name
        if not target.exists():
            files.write_atomically(target, source.read_bytes())
        elif target.read_bytes() != source.read_bytes():
            message = f"{target}: differs from the scenario that was run, and was left as it is"
            warnings.warn(message, stacklevel=3)


class Reproduction:
    """The papers' claims, each with our measurement and a verdict."""

    def __init__(self, studies: Sequence[Study], full: bool, runs: int) -> None:
        self._studies = studies
        self._full = full
        self._runs = runs

    def __repr__(self) -> str:
        verdicts = [f"{one.paper}: {one.claim}: {one.verdict}" for one in self.claims]
        return "\n".join([*verdicts, *self.failures])

    @property
    def claims(self) -> list[Claim]:
        return [claim for study in self._studies for claim in study.claims]

    @property
    def failures(self) -> list[str]:
        """The experiments that could not be run to their end, each with its cause."""
        return [f"{study.paper.name}: {one}" for study in self._studies for one in study.failures]

    def to_json(self) -> str:
        """What `sgroute reproduce --json` prints."""
        document = {
            "format": FORMAT,
            "version": sgroute.__version__,
            "full": self._full,
            "runs": self._runs,
            "rule": RULE,
            "papers": [
                {
                    "paper": study.paper.name,
                    "citation": study.paper.citation,
                    "assumptions": study.paper.assumptions,
                    "left_out": study.left_out,
                    "failures": study.failures,
                }
                for study in self._studies
            ],
            "claims": [{"paper": claim.paper} | asdict(claim) for claim in self.claims],
        }
        return json.dumps(document, allow_nan=False)

    def plot(self, paper: str) -> "Figure":
        """One paper's plots, as a Matplotlib figure."""
        from sgroute.papers import plots

        for study in self._studies:
            if study.paper.name == paper:
                return plots.draw(study.paper, study.samples)
        raise unknown("paper", paper, (study.paper.name for study in self._studies))

    def save(self, folder: str | os.PathLike[str]) -> Path:
        """Writes each paper's claims, plots and scenarios, and returns the folder."""
        from sgroute.report import canvas

        made = prepare_folder(folder, [study.paper for study in self._studies])
        for study in self._studies:
            name = study.paper.name
            alone = Reproduction([study], self._full, self._runs)
            files.write_atomically(made / f"{name}.json", alone.to_json())
            files.write_atomically(made / f"{name}.svg", canvas.svg(self.plot(name)))
            _copy_scenarios(study.paper, made)
        return made
