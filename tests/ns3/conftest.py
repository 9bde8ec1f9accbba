import os
from pathlib import Path

import pytest

from sgroute.engines import ns3_build
from sgroute.errors import InputError
from support import missing


@pytest.fixture(scope="session")
def build():
    """The Meson build folder that holds the module's programs."""
    if "SGROUTE_NS3_BUILD" not in os.environ:
        missing("needs the ns-3 module, which tests/ns3/run builds")
    return Path(os.environ["SGROUTE_NS3_BUILD"])


@pytest.fixture(scope="session")
def runner():
    try:
        return ns3_build.runner()
    except InputError as error:
        missing(str(error))
