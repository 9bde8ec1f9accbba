"""How large an experiment may be. Each limit is checked before its memory is taken."""

from sgroute import _core
from sgroute.errors import InputError

NODES: int = _core.SGR_SIM_MAX_NODES
LINKS = 50_000_000
READINGS = 50_000_000
FILE_BYTES = 512 * 2**20  # after decompression
INCLUDE_DEPTH = 32
SECONDS = 1e9


def check(count: float, limit: int, what: str, remedy: str = "") -> None:
    if count > limit:
        raise InputError(
            f"{count:,.0f} {what} is more than the limit of {limit:,}" + (remedy and f"; {remedy}")
        )
