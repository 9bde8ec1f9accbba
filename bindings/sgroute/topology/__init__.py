"""Where the nodes are, and what joins them."""

from sgroute.errors import InputError, place
from sgroute.medium import Medium
from sgroute.schema import TopologySection
from sgroute.topology import generators, inline
from sgroute.topology.model import Topology

_FILE_KEYS = ("transformer", "load_types", "channel", "sheet", "encoding", "decimal", "coordinates")


def _refuse(section: TopologySection, keys: tuple[str, ...], source: str) -> None:
    for key in keys:
        if getattr(section, key) is not None:
            raise InputError(f"topology.{key}: does not apply to {source}")


def read(section: TopologySection) -> Topology:
    """A topology that does not depend on the seed: from a file, a live object or inline rows."""
    _refuse(section, generators.KEYS, "a topology that is not generated")
    if section.file is not None or section.data is not None:
        from sgroute.topology import readers

        return readers.read(section)
    _refuse(section, _FILE_KEYS, "rows given in the scenario")
    with place("topology"):
        return inline.read(section)


def generate(section: TopologySection, medium: Medium, seed: int) -> Topology:
    _refuse(section, _FILE_KEYS, "a generated topology")
    with place("topology"):
        return generators.generate(section, medium, seed)
