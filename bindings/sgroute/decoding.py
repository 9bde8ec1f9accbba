"""Messages from the wire, as dictionaries."""

from ipaddress import ip_address
from typing import Any

from sgroute import _core
from sgroute.arrays import listed
from sgroute.errors import DecodeError, unknown


def show_address(address: bytes) -> str:
    """IP addresses as usual; any other length as hexadecimal octets with colons."""
    return str(ip_address(address)) if len(address) in (4, 16) else address.hex(":")


def decode(format: str, data: bytes) -> dict[str, Any]:
    """Decodes one packet of a wire format such as "rfc5444", or raises DecodeError."""
    formats = listed(_core.format_name)
    if format not in formats:
        raise unknown("format", format, dict.fromkeys(formats))
    fields: dict[str, Any] | str = _core.decode(formats.index(format), data, show_address)
    if isinstance(fields, str):
        raise DecodeError(f"not valid {format}: {fields}")
    return fields
