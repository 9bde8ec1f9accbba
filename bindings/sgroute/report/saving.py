"""The files of `sgroute run --out`."""

import json
import os
import re
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import sgroute
from sgroute import files, metrics
from sgroute.errors import InputError
from sgroute.results import FORMAT, Results, Run

if TYPE_CHECKING:
    import pandas as pd

REPORT = "report.html"
_JSON, _RUNS, _METERS, _PACKETS = "results.json", "runs.csv", "meters.csv", "packets.csv"
_MOST_PACKET_ROWS = 5_000_000  # about half a gigabyte
_LONGEST_STEM = 80


def prepare_folder(path: str | os.PathLike[str], topology_file: str | None = None) -> Path:
    """Makes the folder. Earlier results in it may be replaced, but no other file."""
    folder = files.make_folder(path)
    for target in (folder / name for name in (_JSON, _RUNS, _METERS, _PACKETS, REPORT)):
        is_input = topology_file is not None and Path(topology_file).resolve() == target.resolve()
        if target.exists() and (is_input or target.is_dir() or not (folder / _JSON).exists()):
            raise InputError(
                f"{target}: is not an earlier result, and would be overwritten; "
                "choose another folder"
            )
    if not os.access(folder, os.W_OK):
        raise InputError(f"{folder}: cannot be written to")
    return folder


def write_captures(runs: Sequence[Run], folder: Path) -> list[Path]:
    """A pcap file for each run that kept its frames."""
    paths: dict[str, Path] = {}  # in lower case, as some file systems see them
    for run in runs:
        if run._record.capture is None and run._record.pcap is None:
            continue
        stem = re.sub(r"[^A-Za-z0-9.=-]+", "_", run["label"])[:_LONGEST_STEM].lstrip(".-")
        while (name := f"{stem}-seed{run['seed']}.pcap").lower() in paths:
            stem += "_"
        paths[name.lower()] = folder / name
        run.write_pcap(folder / name)
    return list(paths.values())


def _runs_frame(results: Results) -> "pd.DataFrame":
    import pandas as pd

    frames = [pd.DataFrame(map(metrics.single_figures, results))]
    for key in ("dropped", "control"):
        counts = pd.DataFrame([run[key] for run in results]).fillna(0).astype(int)
        frames.append(counts.add_prefix(f"{key}."))
    return pd.concat(frames, axis=1)


def _meters_frame(results: Results) -> "pd.DataFrame":
    meters = results.meters
    if "by_root" in meters:
        meters["by_root"] = [json.dumps(shares, ensure_ascii=False) for shares in meters["by_root"]]
    return meters


def _write(results: Results, folder: Path, notes: list[str]) -> None:
    from sgroute.report import page

    document = {
        "format": FORMAT,
        "version": sgroute.__version__,
        "scenario": results[0]._experiment.scenario.to_dict(),
        "runs": list(map(dict, results)),
    }
    files.write_atomically(folder / _JSON, json.dumps(document, allow_nan=False, default=str))
    files.write_csv(folder / _RUNS, _runs_frame(results))
    files.write_csv(folder / _METERS, _meters_frame(results))
    if (rows := sum(run["sent"] for run in results)) <= _MOST_PACKET_ROWS:
        files.write_csv(folder / _PACKETS, results.packets)
    else:
        notes.append(f"{_PACKETS} was left out: it would have {rows:,} rows.")
    write_captures(results, folder)
    # A file's name need not be valid Unicode.
    files.write_atomically(
        folder / REPORT, page.report_html(results, notes).encode(errors="replace")
    )


def save(results: Results, path: str | os.PathLike[str], notes: Sequence[str] = ()) -> Path:
    """Earlier results stay as they are until every new file is whole."""
    if not results:
        raise InputError("there are no runs to save")
    folder = prepare_folder(path, results[0]._experiment.scenario.topology.file)
    with tempfile.TemporaryDirectory(".partial", ".", folder) as staging:
        try:
            _write(results, Path(staging), list(notes))
        except OSError as error:
            raise OSError(error.errno, error.strerror, str(folder)) from None
        (folder / _PACKETS).unlink(missing_ok=True)
        for file in sorted(Path(staging).iterdir(), key=lambda file: file.name != _JSON):
            file.replace(folder / file.name)
    return folder / REPORT
