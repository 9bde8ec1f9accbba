"""Finding ns-3, and building the runner against it.

A wheel cannot hold the runner, since ns-3's C++ interface differs with every release. It holds the
runner's sources and the C library instead, and the first use builds them into the user's cache.
"""

import fcntl
import hashlib
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from importlib import resources, util
from importlib.resources.abc import Traversable
from pathlib import Path

from sgroute.errors import EngineError, InputError

PREFIX_VARIABLE = "SGROUTE_NS3_PREFIX"

_MODULES = [
    "aodv",
    "olsr",
    "sixlowpan",
    "internet",
    "traffic-control",
    "wifi",
    "lr-wpan",
    "spectrum",
    "propagation",
    "mobility",
    "network",
    "core",
]
_OLDEST = 37
_ARCHIVE = "libsgroute-kit.a"
_ADVICE = (
    "On Debian or Ubuntu, run: sudo apt install g++ libns3-dev. For an ns-3 of your own, "
    f"set {PREFIX_VARIABLE} to the folder that holds its include/ and lib/."
)
_ERROR_LINES = 20


@dataclass(frozen=True)
class Installation:
    """An ns-3 with its headers."""

    include: Path
    core: Path  # the core module's shared library

    @property
    def release(self) -> int:
        """The 37 of 3.37, from libns3.37-core.so or from Debian's libns3-core.so.37."""
        found = re.search(r"libns3\.(\d+)|\.so\.(\d+)", self.core.resolve().name)
        return int(found[1] or found[2]) if found else sys.maxsize  # ns-3-dev has no number

    def library(self, module: str) -> Path:
        return self.core.with_name(self.core.name.replace("-core", f"-{module}"))

    def compiler_flags(self) -> list[str]:
        standard = 17 if self.release < 41 else 20 if self.release < 46 else 23
        flags = [f"-std=c++{standard}"]
        # Naming the system's own folder would put it before the C++ library's.
        if self.include.resolve() != Path("/usr/include"):
            flags += ["-isystem", str(self.include)]
        # These change the layout of some of ns-3's classes, so they must match its own build.
        if b"NS_ASSERT failed" in self.core.read_bytes():
            flags += ["-DNS3_ASSERT_ENABLE", "-DNS3_LOG_ENABLE"]
        return flags

    def linker_flags(self) -> list[str]:
        libraries = [str(self.library(module)) for module in _MODULES]
        search = ["-Xlinker", "-rpath", "-Xlinker", str(self.core.parent)]
        return ["-Wl,--no-as-needed", *libraries, *search]


def _prefixes() -> Iterator[Path]:
    if chosen := os.environ.get(PREFIX_VARIABLE):
        yield Path(chosen).absolute()
        return
    yield from map(Path, ("/usr/local", "/usr"))
    wheel = util.find_spec("ns3")  # PyPI's
    yield from map(Path, (wheel and wheel.submodule_search_locations) or [])


def find() -> Installation:
    for prefix in _prefixes():
        cores = [*prefix.glob("lib*/libns3*-core*.so"), *prefix.glob("lib/*/libns3*-core*.so")]
        cores = [core for core in cores if "-test" not in core.name]
        if not cores or not (prefix / "include/ns3/simulator.h").exists():
            continue
        found = Installation(prefix / "include", max(cores))
        if found.release < _OLDEST:
            raise InputError(f"{prefix}: ns-3.{found.release} is older than 3.{_OLDEST}")
        if missing := [module for module in _MODULES if not found.library(module).exists()]:
            raise InputError(f"{prefix}: ns-3 was built without {', '.join(missing)}")
        return found
    chosen = os.environ.get(PREFIX_VARIABLE)
    where = f"is not in {chosen}" if chosen else "is not installed"
    raise InputError(f"the ns3 engine needs ns-3, which {where}. {_ADVICE}")


def _compiler() -> list[str]:
    command = shlex.split(os.environ.get("CXX", "")) or ["c++"]
    if not shutil.which(command[0]):
        raise InputError(
            f"the ns3 engine needs a C++ compiler, and {command[0]} is missing. {_ADVICE}"
        )
    return command


def _read_tree(folder: Traversable, prefix: str = "") -> Iterator[tuple[str, bytes]]:
    for entry in sorted(folder.iterdir(), key=lambda entry: entry.name):
        if entry.is_dir():
            yield from _read_tree(entry, f"{prefix}{entry.name}/")
        else:
            yield prefix + entry.name, entry.read_bytes()


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def _make(target: Path, command: list[str], files: dict[str, bytes]) -> None:
    """Runs a compiler among some files. The target appears whole or not at all."""
    with tempfile.TemporaryDirectory(dir=target.parent) as scratch:
        for name, content in files.items():
            (Path(scratch) / name).parent.mkdir(parents=True, exist_ok=True)
            (Path(scratch) / name).write_bytes(content)
        done = subprocess.run(
            [*command, "-o", "made"], cwd=scratch, capture_output=True, text=True, errors="replace"
        )
        if done.returncode != 0:
            lines = done.stderr.splitlines()
            shown = [line for line in lines if "error" in line or "undefined" in line] or lines
            raise EngineError(
                "the ns-3 runner failed to build:\n" + "\n".join(shown[:_ERROR_LINES])
            )
        (Path(scratch) / "made").replace(target)


@cache
def _build(ns3: Installation, compiler: tuple[str, ...], folder: Path) -> Path:
    sources = dict(_read_tree(resources.files("sgroute.engines") / "ns3_kit"))
    archive = {_ARCHIVE: sources.pop(_ARCHIVE)}
    libraries = sources.pop("libraries.txt").decode().split()
    # ns-3's headers take longer to compile than this code, so they are read only once.
    unity = "".join(f'#include "{name}"\n' for name in sources if name.endswith(".cc"))
    compile_ = [*compiler, "-O1", *ns3.compiler_flags(), "-Ic", "-c", "all.cc"]

    built = ns3.core.stat()
    code = folder / f"{_digest(sources, compile_, ns3, built.st_mtime_ns, built.st_size)}.o"
    program = folder / f"runner-{_digest(code.name, archive, libraries)}"
    if program.exists():
        return program
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not code.exists():
            print(f"Building the ns-3 runner, once, in {folder}", file=sys.stderr)
            _make(code, compile_, sources | {"all.cc": unity.encode()})
        if not program.exists():
            link = [*compiler, str(code), _ARCHIVE, *libraries, *ns3.linker_flags()]
            _make(program, link, archive)
    return program


def runner() -> Path:
    """The runner program, built if need be."""
    caches = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache").absolute()
    folder = caches / "sgroute" / "ns3"
    try:
        return _build(find(), tuple(_compiler()), folder)
    except OSError as error:
        raise EngineError(
            f"cannot build the ns-3 runner in {folder} ({error}); set XDG_CACHE_HOME to another"
        ) from None
