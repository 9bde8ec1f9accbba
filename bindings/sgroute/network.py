"""A network that a script steps by hand."""

import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from pydantic import ValidationError

from sgroute import _core, catalogue, events, experiment, frames, limits, schema
from sgroute.arrays import EVENT_NAMES, READING, Fate, Pattern, microseconds
from sgroute.engines.native import Simulation
from sgroute.errors import InputError
from sgroute.results import Route, Run, packet_frame, route_list
from sgroute.running import prepare

if TYPE_CHECKING:
    import pandas as pd

NodeName = str | int


def _checked(section: type[schema.Section], **keys: Any) -> Any:
    try:
        return section(**keys)
    except ValidationError as error:
        raise schema.explain(error, section) from None


class Network:
    """One protocol on a scenario's network, on the native engine.

    Time stands still until `advance`. The scenario's events and traffic happen as time passes; one
    that gives no traffic has none here.
    """

    def __init__(
        self,
        scenario: Any,
        protocol: Any = None,
        *,
        seed: int | None = None,
        changes: Mapping[str, Any] | None = None,
        capture: bool = False,
    ) -> None:
        loaded = prepare(scenario, protocol, seed, changes)
        if len(loaded.protocol) != 1:
            raise InputError(f"a Network runs one protocol, and {len(loaded.protocol)} were given")
        if "traffic" not in loaded.model_fields_set:
            loaded = loaded.replace({"traffic": []})
        section = loaded.protocol[0]
        self._experiment = experiment.resolve(loaded, loaded.seed)
        self._contender = experiment.contender(
            self._experiment, section, section.label or section.name
        )
        self._simulation = Simulation(self._experiment, self._contender)
        readings = self._experiment.schedule.readings()
        self._simulation.start(readings, capture)
        self._capture = bytearray() if capture else None
        self._sent = len(readings)
        self._wall_s = 0.0
        self._finished = False
        # The simulation runs without the GIL, so another thread could otherwise step inside it.
        self._lock = threading.RLock()

    @contextmanager
    def _running(self) -> Iterator[Simulation]:
        with self._lock:
            if self._finished:
                raise InputError("this network has finished")
            yield self._simulation

    def _index(self, node: NodeName) -> int:
        return self._experiment.topology.index(node)

    @property
    def nodes(self) -> list[str]:
        return list(self._experiment.topology.names)

    @property
    def roots(self) -> list[str]:
        return [
            self._experiment.topology.names[i]
            for i in np.flatnonzero(self._simulation.is_root).tolist()
        ]

    @property
    def now_s(self) -> float:
        with self._lock:
            return self._simulation.now_us / 1e6

    def address(self, node: NodeName) -> bytes:
        """A node's address, as it appears in frames."""
        return bytes(_core.address_of(self._index(node), self._contender.address_length))

    def parameters(self, node: NodeName) -> dict[str, Any]:
        """The value of each parameter at a node, with the defaults that this network gave it."""
        setup = self._contender.setups[self._index(node)]
        return catalogue.read_config(setup.protocol, bytearray(setup.config))

    def advance(self, seconds: float) -> None:
        with self._running() as simulation:
            if not 0 <= seconds <= limits.SECONDS - self.now_s:
                raise InputError(
                    f"seconds: must be from 0 to {limits.SECONDS:g} in all, not {seconds}"
                )
            started = time.perf_counter()
            simulation.advance_to(simulation.now_us + microseconds(seconds))
            self._wall_s += time.perf_counter() - started

    def _offer(
        self, pattern: Pattern, meter: int, root: int, size: int, traffic_class: int | None
    ) -> int:
        traffic = _checked(schema.TrafficSection, bytes=size, traffic_class=traffic_class)
        with self._running() as simulation:
            reading = np.zeros(1, READING)
            reading["offered_us"] = simulation.now_us
            reading["meter"], reading["root"], reading["pattern"] = meter, root, pattern
            reading["octets"], reading["request_octets"] = traffic.bytes, traffic.request_bytes
            reading["traffic_class"] = traffic.traffic_class or 0
            simulation.offer(reading)
            self._sent += 1
            return self._sent - 1

    def send(
        self,
        source: NodeName,
        destination: NodeName | None = None,
        *,
        size: int = 100,
        traffic_class: int | None = None,
    ) -> int:
        """Sends `size` bytes now; with no destination, to any root. Returns a number for `fate`."""
        sender = self._index(source)
        if destination is None:
            home = self._experiment.home_root[sender]
            return self._offer(Pattern.REPORT, sender, home, size, traffic_class)
        return self._offer(Pattern.COMMAND, self._index(destination), sender, size, traffic_class)

    def poll(self, meter: NodeName, *, size: int = 100, traffic_class: int | None = None) -> int:
        """The meter's nearest root asks it for `size` bytes. Returns a number for `fate`."""
        index = self._index(meter)
        return self._offer(
            Pattern.POLL, index, self._experiment.home_root[index], size, traffic_class
        )

    def fate(self, packet: int) -> str:
        """ "delivered", "in_flight", or the reason that the packet was dropped."""
        with self._lock:
            readings = self._simulation.readings()
        if not 0 <= packet < len(readings):
            raise InputError(f"there is no packet {packet}")
        reading = readings[packet]
        if reading["fate"] == Fate.DROPPED:
            return str(_core.sgr_loss_name(int(reading["loss"])))
        names = {Fate.DELIVERED: "delivered", Fate.SKIPPED: "node_down"}
        return names.get(Fate(reading["fate"]), "in_flight")

    def _happen(self, action: str, **keys: Any) -> None:
        with self._running() as simulation:
            event = _checked(schema.EventSection, at_s=0, action=action, **keys)
            for change in events.schedule([event], self._experiment.topology):
                simulation.apply(replace(change, until_us=simulation.now_us + change.until_us))

    def fail(self, node: NodeName) -> None:
        self._happen("fail", node=node)

    def recover(self, node: NodeName, *, remember: bool = True) -> None:
        """Switches a failed node on again, with the counters that it saved if `remember`."""
        self._happen("recover", node=node, remember=remember)

    def reboot(self, node: NodeName, *, remember: bool = True) -> None:
        self._happen("reboot", node=node, remember=remember)

    def become_root(self, node: NodeName) -> None:
        self._happen("become-root", node=node)

    def congest(self, node: NodeName, for_s: float, load: float | None = None) -> None:
        self._happen("congest", node=node, for_s=for_s, load=load)

    def set_link(
        self, src: NodeName, dst: NodeName, *, pdr: float | None = None, snr_db: float | None = None
    ) -> None:
        """Adds or changes the link in one direction."""
        self._happen("set-link", src=src, dst=dst, pdr=pdr, snr_db=snr_db)

    def cut(self, one: NodeName, other: NodeName) -> None:
        """Removes the link between two nodes, both ways."""
        self.set_link(one, other, pdr=0)
        self.set_link(other, one, pdr=0)

    def inject(self, node: NodeName, sender: NodeName, data: bytes, kind: str = "control") -> bool:
        """Hands a node a frame as if `sender` had sent it. False if the node could not take it."""
        with self._running() as simulation:
            ends = self._index(node), self._index(sender)
            return simulation.inject(*ends, frames.kind_number(kind), bytes(memoryview(data))) == 0

    def routes(self, node: NodeName) -> list[Route]:
        """A node's usable routes."""
        with self._running() as simulation:
            return route_list(simulation.routes(self._index(node)), self._experiment.topology.names)

    def counters(self, node: NodeName | None = None) -> dict[str, int]:
        """Frames, collisions and each kind of event so far, at one node or in all."""
        with self._lock:
            records = self._simulation.nodes()
        if node is not None:
            records = records[[self._index(node)]]
        totals = {key: int(records[key].sum()) for key in ("frames", "collisions")}
        return totals | dict(zip(EVENT_NAMES, records["events"].sum(axis=0).tolist(), strict=False))

    @property
    def control(self) -> dict[str, int]:
        """Routing transmissions so far, by message type."""
        with self._lock:
            return {name: packets for name, (packets, _) in self._simulation.control().items()}

    @property
    def packets(self) -> "pd.DataFrame":
        """A row for each packet sent so far."""
        with self._lock:
            return packet_frame(self._simulation.readings(), self._experiment.topology.names)

    def _captured(self) -> bytes | None:
        if self._capture is None:
            return None
        with self._lock:
            self._capture += self._simulation.take_capture()
            return bytes(self._capture)

    @property
    def frames(self) -> list[frames.Frame]:
        """Each frame so far, once, as it first went on the medium. Needs `capture=True`."""
        capture = self._captured()
        if capture is None:
            raise InputError("frames are kept only with capture=True")
        messages = catalogue.protocols()[self._contender.section.name].messages
        return frames.frame_list(capture, self.nodes, messages)

    def finish(self) -> Run:
        """Ends the simulation here, and gives its result."""
        with self._running() as simulation:
            self._finished = True
            record = simulation.finish(self._wall_s, capture=False)
            in_order = np.argsort(record.readings["offered_us"], kind="stable")
            record = replace(record, readings=record.readings[in_order], capture=self._captured())
            return Run(self._experiment, self._contender, "native", record, simulation.now_us)
