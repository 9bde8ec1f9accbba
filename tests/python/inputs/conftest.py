import pytest

from sgroute import Scenario, topology


@pytest.fixture
def read(tmp_path):
    """Reads text or bytes as a topology file, or anything else as a live object."""

    def reader(content, name="net.csv", **keys):
        if isinstance(content, str | bytes):
            path = tmp_path / name
            path.write_bytes(content.encode() if isinstance(content, str) else content)
            keys["file"] = path
        else:
            keys["data"] = content
        return topology.read(Scenario(topology=keys).topology)

    return reader


@pytest.fixture
def links_of():
    def named(found, column="pdr"):
        return {
            (found.names[link["source"]], found.names[link["target"]]): round(
                float(link[column]), 4
            )
            for link in found.links
        }

    return named
