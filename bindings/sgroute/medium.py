"""The media and their settings, as the C simulator describes them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache, partial
from types import MappingProxyType
from typing import Any

from sgroute import _core
from sgroute.arrays import listed
from sgroute.errors import InputError, unknown


@dataclass(frozen=True)
class Setting:
    name: str
    unit: str
    help: str
    minimum: float
    maximum: float
    default: float


@dataclass(frozen=True)
class MediumKind:
    """A medium that a scenario can name."""

    name: str
    summary: str
    power_line: bool
    settings: Mapping[str, Setting] = field(repr=False)


def _handles(profile: bytearray) -> dict[str, Any]:
    return {handle.name: handle for handle in listed(partial(_core.sgr_setting_at, profile))}


def _describe(profile: bytearray) -> MediumKind:
    name, summary, power_line = _core.profile_facts(profile)
    settings = {
        key: Setting(
            key,
            handle.unit,
            handle.help,
            handle.minimum,
            handle.maximum,
            _core.sgr_setting_get(handle, profile),
        )
        for key, handle in _handles(profile).items()
    }
    return MediumKind(name, summary, power_line, MappingProxyType(settings))


@cache
def media() -> Mapping[str, MediumKind]:
    """Every medium, by name."""
    kinds = map(_describe, listed(_core.profile_copy))
    return MappingProxyType({kind.name: kind for kind in kinds})


@dataclass(frozen=True)
class Medium:
    """A medium with some of its settings changed."""

    name: str
    changes: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.profile()

    @property
    def power_line(self) -> bool:
        return media()[self.name].power_line

    def __getitem__(self, setting: str) -> float:
        return self.changes.get(setting, media()[self.name].settings[setting].default)

    def profile(self) -> bytearray:
        """The C struct sgr_profile. It holds pointers, so it is good only in this process."""
        if self.name not in media():
            raise unknown("medium", self.name, media())
        profile: bytearray = _core.profile_copy(list(media()).index(self.name))
        handles = _handles(profile)
        for key, value in self.changes.items():
            if key not in handles:
                raise unknown(f"{self.name} setting", key, handles)
            handle = handles[key]
            is_number = isinstance(value, int | float) and not isinstance(value, bool)
            in_range = is_number and handle.minimum <= value <= handle.maximum
            if not in_range or not _core.sgr_setting_set(handle, profile, value):
                raise InputError(
                    f"{key}: must be a {'whole ' if handle.whole else ''}number "
                    f"from {handle.minimum:g} to {handle.maximum:g}, not {value!r}"
                )
        if problem := _core.sgr_profile_problem(profile):
            raise InputError(problem)
        return profile

    def without_interference(self) -> "Medium":
        """The same medium, less the links too weak to carry a frame."""
        if "floor_db" not in media()[self.name].settings:
            return self
        return Medium(self.name, {**self.changes, "floor_db": self["detect_db"]})

    def describe_network(self) -> dict[str, int]:
        """The fields of sgr_network that follow from the medium."""
        facts = _core.sgr_network()
        _core.sgr_phy_describe(self.profile(), facts)
        return {"frame_time_us": facts.frame_time_us, "weak_lqi": facts.weak_lqi}

    def range_m(self) -> float:
        """About how far a good link reaches."""
        if not self.power_line:
            return self["range_m"]
        spare_db = self["signal_db"] - self["detect_db"] - self["noise_spread_db"]
        return 1000 * max(spare_db, 1) / max(self["cable_db_per_km"], 1)
