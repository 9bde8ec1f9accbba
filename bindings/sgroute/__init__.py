"""Routing for smart-metering networks, on power line and radio mesh."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from sgroute._core import sgr_version as _version
from sgroute.errors import DecodeError, EngineError, InputError, SgrouteError, TopologyWarning

if TYPE_CHECKING:
    from sgroute import cost, ddsa
    from sgroute.catalogue import protocols
    from sgroute.controller import Controller
    from sgroute.decoding import decode
    from sgroute.firmware import c_config
    from sgroute.medium import media
    from sgroute.network import Network
    from sgroute.node import Node
    from sgroute.papers import reproduce
    from sgroute.results import Results, Run
    from sgroute.running import inspect, run
    from sgroute.scenario import Scenario
    from sgroute.sweeps import Sweep, sweep
    from sgroute.tuning import tune

__version__: str = _version()

__all__ = [
    "Controller",
    "DecodeError",
    "EngineError",
    "InputError",
    "Network",
    "Node",
    "Results",
    "Run",
    "Scenario",
    "SgrouteError",
    "Sweep",
    "TopologyWarning",
    "c_config",
    "cost",
    "ddsa",
    "decode",
    "inspect",
    "media",
    "protocols",
    "reproduce",
    "run",
    "sweep",
    "tune",
]

# Each name is imported at first use, so that `import sgroute` and `sgroute --help` are quick.
_HOMES = {
    "Controller": "controller",
    "Network": "network",
    "Node": "node",
    "Results": "results",
    "Run": "results",
    "Scenario": "scenario",
    "Sweep": "sweeps",
    "c_config": "firmware",
    "cost": "cost",
    "ddsa": "ddsa",
    "decode": "decoding",
    "inspect": "running",
    "media": "medium",
    "protocols": "catalogue",
    "reproduce": "papers",
    "run": "running",
    "sweep": "sweeps",
    "tune": "tuning",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'sgroute' has no attribute {name!r}")
    home = import_module(f"sgroute.{_HOMES[name]}")
    return home if name == _HOMES[name] else getattr(home, name)


def __dir__() -> list[str]:
    return __all__
