"""The ns3 engine: the same protocols on ns-3's Wi-Fi and LR-WPAN, in a process of their own."""

import signal
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np

from sgroute import arrays
from sgroute.engines import Progress, Record, native, ns3_build, ns3_job
from sgroute.errors import EngineError, InputError, place
from sgroute.events import Kind
from sgroute.experiment import Contender, Experiment

# Settings of the native model for which ns-3's PHY has no counterpart.
_FIXED_IN_NS3 = {
    "802.11b": ("threshold_shift_db",),
    "802.15.4": ("threshold_shift_db", "detect_db", "sense_db"),
}
_MESSAGE_CHARACTERS = 2000


def _check_stock(experiment: Experiment, contender: Contender) -> None:
    section = contender.section
    given = section.model_dump(exclude_defaults=True, exclude={"name", "label"})
    if given:
        raise InputError(f"{next(iter(given))}: {section.name} runs with ns-3's defaults only")
    if experiment.medium.name == "802.15.4":
        raise InputError(f"{section.name} needs IPv4, which ns-3 cannot carry on 802.15.4")
    if any(change.kind is Kind.BECOME_ROOT for change in experiment.changes):
        raise InputError(f"become-root: {section.name} knows no roots")


def check(experiment: Experiment, contender: Contender) -> None:
    medium = experiment.medium
    with place(experiment.scenario.path):
        for setting in _FIXED_IN_NS3.get(medium.name, ()):
            if setting in medium.changes:
                raise InputError(f"medium.{setting}: ns-3's {medium.name} PHY has no such setting")
        with place(contender.label):
            ns3_job.stack(experiment, contender)
            if not contender.setups:
                _check_stock(experiment, contender)
    if contender.setups:
        native.check(experiment, contender)
    ns3_build.runner()


def _failure(status: int, complaint: str) -> str:
    ending = f"died of {signal.Signals(-status).name}" if status < 0 else f"exited with {status}"
    return f"the ns-3 runner {ending}" + (f": {complaint}" if complaint else "")


def _execute(job: bytes, progress: Progress) -> dict[str, bytes]:
    """Runs the runner to its end, and returns the sections that it wrote."""
    program = ns3_build.runner()
    sections = {}
    with (
        tempfile.TemporaryFile() as errors,
        subprocess.Popen(
            [program], stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=errors
        ) as process,
    ):
        assert process.stdin is not None and process.stdout is not None
        try:
            ns3_job.send(process.stdin, job)
            for name, content in ns3_job.read_sections(process.stdout):
                sections[name] = content
                if name == "progress":
                    progress(min(int(content) / 100, 1))
        except BaseException:
            process.kill()
            raise
        if process.wait() != 0 or "control" not in sections:
            errors.seek(0)
            complaint = errors.read().decode(errors="replace").strip()[-_MESSAGE_CHARACTERS:]
            raise EngineError(_failure(process.returncode, complaint))
    return sections


def _control(text: bytes) -> dict[str, tuple[int, int]]:
    rows = (line.split(" ", 2) for line in text.decode().splitlines())
    return {name: (int(packets), int(octets)) for packets, octets, name in rows}


def run(experiment: Experiment, contender: Contender, capture: bool, progress: Progress) -> Record:
    ns3_build.runner()  # a first build is not the run's time
    started = time.perf_counter()
    with tempfile.TemporaryDirectory(prefix="sgroute-") as folder:
        pcap = Path(folder) / "frames.pcap" if capture else None
        try:
            sections = _execute(ns3_job.encode(experiment, contender, pcap), progress)
        except EngineError as error:
            raise EngineError(f"{contender.label}, seed {experiment.seed}: {error}") from None
        return Record(
            readings=np.frombuffer(sections["readings"], arrays.READING),
            nodes=np.frombuffer(sections["nodes"], arrays.NODE),
            control=_control(sections["control"]),
            routes=np.frombuffer(sections["routes"], arrays.ROUTE),
            wall_s=time.perf_counter() - started,
            pcap=pcap.read_bytes() if pcap else None,
        )
