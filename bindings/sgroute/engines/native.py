"""The native engine: libsgroute-sim, in this process."""

import time
import weakref
from collections import deque
from collections.abc import Iterable

import numpy as np

from sgroute import _core, arrays, catalogue
from sgroute.arrays import Table
from sgroute.engines import Progress, Record
from sgroute.errors import EngineError, InputError, place
from sgroute.events import Change, Kind
from sgroute.experiment import Contender, Experiment
from sgroute.topology.model import link_table

# Small enough to notice Ctrl-C at once, and large enough for Python's share to vanish.
_STEPS_AT_A_TIME = 50_000
_ONE_OCTET_NODES = 255


def _new_sim(experiment: Experiment, contender: Contender, owner: object) -> object:
    """A C simulation that lives as long as `owner`."""
    nodes = len(experiment.is_root)
    if not contender.setups:
        raise InputError(f"{contender.section.name} runs only with --engine ns3")
    if contender.address_length == 1 and nodes > _ONE_OCTET_NODES:
        raise InputError(f"address_length: 1 octet cannot number {nodes} nodes")
    sim = _core.sgr_sim_new(
        experiment.medium.profile(), nodes, contender.address_length, experiment.seed
    )
    if sim is None:
        raise MemoryError
    weakref.finalize(owner, _core.sgr_sim_free, sim)
    return sim


class Simulation:
    """One C simulation, with the changes that are still to come. Use it from one thread."""

    def __init__(self, experiment: Experiment, contender: Contender) -> None:
        self._experiment = experiment
        self._contender = contender
        self._changes = deque(experiment.changes)
        self._offered_more = False
        self.is_root = experiment.is_root.copy()
        with place(experiment.scenario.path), place(contender.label):
            self._sim = _new_sim(experiment, contender, self)

    def install(self, nodes: Iterable[int]) -> None:
        experiment, contender = self._experiment, self._contender
        with place(experiment.scenario.path), place(contender.label):
            for node in nodes:
                setup = contender.setups[node]
                problem = _core.sgr_sim_install(
                    self._sim,
                    node,
                    catalogue.family(setup.protocol),
                    setup.config,
                    bool(self.is_root[node]),
                    float(experiment.battery_j[node]),
                )
                if problem:
                    raise InputError(problem)

    def start(self, readings: Table, capture: bool) -> None:
        """The simulation records fates in `readings` itself, until it is offered more."""
        nodes = range(len(self.is_root))
        self.install(nodes)
        self._set_links(self._experiment.links)
        if capture:
            _core.sgr_sim_start_capture(self._sim)
        for node in nodes:
            _core.sgr_sim_switch_on(self._sim, node, False)
        while self._changes and self._changes[0].at_us == 0:
            self.apply(self._changes.popleft())
        self._scheduled = readings
        self._check_offer(_core.sgr_sim_borrow_readings(self._sim, self._scheduled))

    @property
    def now_us(self) -> int:
        return int(_core.sgr_sim_now(self._sim))

    def _set_links(self, links: Table) -> None:
        if not _core.sim_set_links(self._sim, links):
            raise MemoryError

    @staticmethod
    def _check_offer(error: int) -> None:
        if error:
            raise EngineError(f"the traffic was refused: {_core.sgr_strerror(error)}")

    def offer(self, readings: Table) -> None:
        self._check_offer(_core.sgr_sim_offer(self._sim, readings))
        self._offered_more = True

    def inject(self, node: int, sender: int, kind: int, frame: bytes) -> int:
        return int(_core.sgr_sim_inject(self._sim, node, sender, kind, frame))

    def _become_root(self, node: int) -> None:
        error = _core.sgr_sim_become_root(self._sim, node)
        if error == _core.SGR_ERR_UNSUPPORTED:
            protocol = self._contender.setups[node].protocol
            raise InputError(f"become-root: a node that runs {protocol} cannot become a root")
        self.is_root[node] |= error == _core.SGR_OK

    def apply(self, change: Change) -> None:
        match change.kind:
            case Kind.SWITCH_OFF:
                _core.sgr_sim_switch_off(self._sim, change.node)
            case Kind.SWITCH_ON:
                _core.sgr_sim_switch_on(self._sim, change.node, change.remember)
            case Kind.SET_LINK:
                self._set_links(link_table(change.node, change.target, change.pdr, change.snr_db))
            case Kind.CONGEST:
                _core.sgr_sim_congest(self._sim, change.node, change.load, change.until_us)
            case Kind.BECOME_ROOT:
                self._become_root(change.node)
            case Kind.BACKHAUL_DOWN | Kind.BACKHAUL_UP:
                _core.sgr_sim_set_backhaul(self._sim, change.kind is Kind.BACKHAUL_UP)

    def _run_to(self, until_us: int, progress: Progress) -> None:
        while not _core.sgr_sim_run(self._sim, until_us, _STEPS_AT_A_TIME):
            progress(self.now_us / self._experiment.duration_us)
        if _core.sgr_sim_failed(self._sim):
            raise MemoryError

    def advance_to(self, until_us: int, progress: Progress = lambda done: None) -> None:
        while self._changes and self._changes[0].at_us < until_us:
            self._run_to(self._changes[0].at_us, progress)
            self.apply(self._changes.popleft())
        self._run_to(until_us, progress)

    def routes(self, node: int, *, to_roots_only: bool = False) -> Table:
        wanted = self.is_root.view(np.uint8) if to_roots_only else b""
        found = _core.sim_routes(self._sim, node, self._contender.address_length, wanted)
        return np.frombuffer(found, arrays.ROUTE)

    def readings(self) -> Table:
        if not self._offered_more:
            return self._scheduled
        return np.frombuffer(_core.sim_readings(self._sim), arrays.READING)

    def nodes(self) -> Table:
        return np.frombuffer(_core.sim_node_records(self._sim, len(self.is_root)), arrays.NODE)

    def control(self) -> dict[str, tuple[int, int]]:
        counts = np.frombuffer(_core.sim_control(self._sim), arrays.CONTROL)[0]
        names = catalogue.protocols()[self._contender.section.name].messages
        rows = zip(names, counts["packets"].tolist(), counts["octets"].tolist(), strict=False)
        return {name: (packets, octets) for name, packets, octets in rows if packets}

    def take_capture(self) -> bytes:
        return bytes(_core.sim_take_capture(self._sim))

    def finish(self, wall_s: float, capture: bool) -> Record:
        """Ends the run. Whatever the nodes and their queues still hold is in flight."""
        tables = (
            self.routes(node, to_roots_only=not root).data
            for node, root in enumerate(self.is_root.tolist())
        )
        routes = np.frombuffer(b"".join(tables), arrays.ROUTE)
        _core.sgr_sim_finish(self._sim)
        return Record(
            readings=self.readings(),
            nodes=self.nodes(),
            control=self.control(),
            routes=routes,
            wall_s=wall_s,
            capture=self.take_capture() if capture else None,
        )


def check(experiment: Experiment, contender: Contender) -> None:
    """Installs one node of each kind, which is when the library judges a configuration."""
    kinds = {id(setup): node for node, setup in enumerate(contender.setups)}
    Simulation(experiment, contender).install(kinds.values())


def run(experiment: Experiment, contender: Contender, capture: bool, progress: Progress) -> Record:
    readings = experiment.schedule.readings()
    started = time.perf_counter()
    simulation = Simulation(experiment, contender)
    simulation.start(readings, capture)
    simulation.advance_to(experiment.duration_us, progress)
    return simulation.finish(time.perf_counter() - started, capture)
