"""LOADng's frames, built from appendix B of the draft and not by the library."""

import struct

import sgroute
from sgroute.node import Noticed, Transmitted

RREQ, RREP, RERR, RREP_ACK = 224, 225, 226, 227
ACK_REQUIRED, SMART, TRIGGER, BUILD, WANTS_RREP = 0x80, 0x80, 0x40, 0x20, 0x10
ME, A, B, C, D, FAR, ROOT = (bytes([0, number]) for number in range(1, 8))


def block(tlvs):
    return struct.pack(">H", len(tlvs)) + tlvs


def tlv(kind, value, extension=None):
    head = [kind, 0x10] if extension is None else [kind, 0x90, extension]
    return bytes([*head, len(value)]) + value


def message(kind, flags, header, tlvs, addresses, length=2):
    body = header + block(tlvs) + addresses
    return struct.pack(">BBH", kind, flags | (length - 1), 4 + len(body)) + body


def destination_block(address):
    return bytes([1, 0]) + address + block(bytes([128, 0]))


def route_message(
    kind, originator, destination, seq=1, *, hops=0, limit=10, metric=None, flags=None, extra=b""
):
    tlvs = b"" if metric is None else tlv(128, struct.pack(">f", metric), 1)
    tlvs += b"" if flags is None else tlv(129, bytes([flags]))
    header = originator + struct.pack(">BBH", limit, hops, seq)
    addresses = destination_block(destination)
    return message(kind, 0xF0, header, tlvs + extra, addresses, len(originator))


def rreq(*fields, **options):
    return b"\0" + route_message(RREQ, *fields, **options)


def rrep(*fields, flags=0, **options):
    return b"\0" + route_message(RREP, *fields, flags=flags, **options)


def rrep_ack(originator, seq):
    return b"\0" + message(
        RREP_ACK, 0x10, struct.pack(">H", seq), b"", destination_block(originator)
    )


def rerr(originator, destination, unreachable, limit=10):
    tlvs = bytes([128, 0x40, 0]) + bytes([128, 0xD0, 1, 1, 1, 0])
    addresses = bytes([2, 0]) + destination + unreachable + block(tlvs)
    return b"\0" + message(RERR, 0xC0, originator + bytes([limit]), b"", addresses)


def hello(originator, *heard):
    addresses = bytes([len(heard), 0]) + b"".join(heard) + block(tlv(3, b"\2"))
    return b"\0" + message(0, 0x80, originator, tlv(1, b"\x60"), addresses)


def data(source, destination, payload=b"reading", hops_left=10):
    """RFC 4944 section 5.2."""
    return bytes([0xB0 | hops_left]) + source + destination + payload


def frames(outputs, message=None):
    sent = [output for output in outputs if isinstance(output, Transmitted)]
    return [frame for frame in sent if message is None or message in (frame.message, frame.kind)]


def events(outputs):
    return [output.event for output in outputs if isinstance(output, Noticed)]


def fields(frame):
    (only,) = sgroute.decode("rfc5444", frame.data)["messages"]
    return only
