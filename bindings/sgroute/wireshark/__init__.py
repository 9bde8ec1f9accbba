"""Wireshark's dissector for the power-line protocols. `python -m sgroute.wireshark` shows where."""

from pathlib import Path

DISSECTOR: Path = Path(__file__).with_name("sgroute.lua")
