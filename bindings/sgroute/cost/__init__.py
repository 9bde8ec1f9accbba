"""The C library's link and path costs. Every argument may be a NumPy array."""

from sgroute.cost.link import etx, g3, hops

__all__ = ["etx", "g3", "hops"]
