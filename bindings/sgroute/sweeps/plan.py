"""The runs that a sweep is made of."""

import hashlib
import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any

import sgroute
from sgroute import engines, experiment, limits, schema
from sgroute.errors import EngineError, InputError
from sgroute.running import run_one, warn_about
from sgroute.scenario import Scenario
from sgroute.topology.model import Topology

_MOST_RUNS = 1_000_000


@dataclass(frozen=True, eq=False)
class Task:
    """One run. It carries its topology, so a worker needs none of the user's files."""

    scenario: Scenario = field(repr=False)  # with one protocol
    topology: Topology | None = field(repr=False)  # None if each seed generates its own
    label: str
    seed: int
    engine: str
    version: str
    varied: dict[str, Any]
    identity: str  # a digest of everything that the result depends on

    def run(self) -> dict[str, Any]:
        if sgroute.__version__ != self.version:
            raise EngineError(f"a worker has sgroute {sgroute.__version__}, not {self.version}")
        resolved = experiment.resolve(self.scenario, self.seed, self.topology)
        contender = experiment.contender(resolved, self.scenario.protocol[0], self.label)
        return dict(run_one(resolved, contender, self.engine))


def _digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=repr).encode()).hexdigest()[:32]


def _topology_digest(topology: Topology) -> str:
    """By content, so that an edited file is a new topology and a moved one is not."""
    feeder = topology.feeder
    tables = [topology.links, *((feeder.cables, feeder.taps) if feeder else ())]
    # Field by field, because the padding between them holds anything.
    columns = [
        table[name] for table in tables if table is not None for name in table.dtype.names or ()
    ]
    if topology.positions is not None:
        columns.append(topology.positions)
    hashes = [hashlib.sha256(column.tobytes()).hexdigest() for column in columns]
    return _digest(list(topology.names), topology.medium, hashes)


def _combinations(vary: Mapping[str, Sequence[Any]], runs: int) -> list[dict[str, Any]]:
    for key, values in vary.items():
        if key == "seed":
            raise InputError("seed: cannot be varied; choose the first seed and the number of runs")
        if isinstance(values, str | Mapping) or not hasattr(values, "__len__") or len(values) == 0:
            raise InputError(f"{key}: needs a list of values to vary over")
    limits.check(runs * math.prod(map(len, vary.values())), _MOST_RUNS, "runs of each protocol")
    lists = ([v.item() if hasattr(v, "item") else v for v in values] for values in vary.values())
    return [dict(zip(vary, chosen, strict=True)) for chosen in product(*lists)]


def _shown(varied: dict[str, Any]) -> dict[str, Any]:
    def hidden(path: str, value: Any) -> Any:
        key = path.rpartition(".")[2]
        return schema.without_secrets({key: value})[key]

    return {path: hidden(path, value) for path, value in varied.items()}


def tasks(base: Scenario, vary: Mapping[str, Sequence[Any]], runs: int, engine: str) -> list[Task]:
    """Checks every combination, so that a mistake shows before anything runs."""
    backend = engines.find(engine)
    topologies: dict[str, Topology] = {}
    planned = []
    for number, varied in enumerate(_combinations(vary, runs)):
        variant = base.replace(varied)
        source = _digest(variant.to_dict()["topology"], id(variant.topology.data))
        first = experiment.resolve(variant, variant.seed, topologies.get(source))
        if number == 0:
            warn_about(first)
        topology = None if variant.topology.generator else first.topology
        contents = topology and _topology_digest(topologies.setdefault(source, topology))
        if variant.topology.data is not None:
            variant = variant.replace({"topology.data": variant.to_dict()["topology"]["data"]})

        sections = experiment.protocol_sections(variant)
        for section, label in zip(sections, experiment.labels(sections), strict=True):
            backend.check(first, experiment.contender(first, section, label))
            scenario = variant.replace({"protocol": section})
            keys = scenario.model_dump(exclude={"seed": True, "topology": {"file"}})
            common = _digest(keys, contents, label, engine, sgroute.__version__)
            planned += [
                Task(
                    scenario=scenario,
                    topology=topology,
                    label=label,
                    seed=seed,
                    engine=engine,
                    version=sgroute.__version__,
                    varied=_shown(varied),
                    identity=f"{common}-{seed}",
                )
                for seed in range(variant.seed, variant.seed + runs)
            ]
    return planned
