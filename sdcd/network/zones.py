"""Times with a zone, as the clocks of that zone show them. Windows are then cut on that clock."""

import datetime
import zoneinfo
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sdcd.warning import warn

_HOUR, _SECOND = np.timedelta64(1, "h"), np.timedelta64(1, "s")
_SAMPLE_ROWS = 10_000
_FEW_TIMES, _FEW_HOURS = 100, 1000  # so few are snapshots as they are, if no window is given
# These change to +00:00 at odd times, so that an export in UTC would pass for their local time.
_MISLEADING_ZONES = ("Antarctica/", "Africa/Casablanca", "Africa/El_Aaiun", "Africa/Sao_Tome")


class Zone(NamedTuple):
    """A zone of the tz database, or a fixed offset such as ``UTC+01:00``."""

    name: str
    is_inferred: bool = False  # from offsets, so that later times may yet show its summer time


UTC = Zone("UTC")


class Clock(NamedTuple):
    """What is settled before times are read."""

    zone: Zone | None = None  # of earlier times
    earlier: np.ndarray = np.zeros(0, "M8[us]")  # those times, which must stay as they are
    counts_hours: bool | None = None  # whether a window lasts an hour or less; None without one


OWN_CLOCK = Clock()


class LocalTimes(NamedTuple):
    """Times without a zone, and the zone whose clocks show them."""

    values: np.ndarray
    zone: Zone | None = None  # None if no time stated any
    are_moved: bool = False  # whether some now differ from what was written


def to_local(
    instants: np.ndarray, offsets: np.ndarray, clock: Clock = OWN_CLOCK, tzinfo: Any = None
) -> LocalTimes:
    """Put times on one clock: that of earlier times, else that of most rows, else UTC.

    Parameters
    ----------
    instants : ndarray of datetime64
        In UTC. One without an offset is as written, and stays so.
    offsets : ndarray of timedelta64
        From UTC, as each row states it; NaT if it states none.
    clock : Clock
        What earlier times and the window require.
    tzinfo : tzinfo, optional
        The zone that the column's type names.
    """
    is_zoned = ~np.isnat(offsets)
    if not is_zoned.any():
        return LocalTimes(instants)
    rows = slice(None) if is_zoned.all() else is_zoned
    zoned, offsets = instants[rows], offsets[rows]
    name = getattr(tzinfo, "key", None) or getattr(tzinfo, "zone", None)  # zoneinfo's, or pytz's
    zone = clock.zone or (Zone(name) if name else None)
    if zone is None or zone.is_inferred:
        zone = _infer_zone(zoned, offsets, clock)
    local, is_repeat = _with_repeats(zoned, zone)
    if is_repeat.any() and _counts_hours(zoned, clock):
        first = zoned.argmin()
        zone = clock.zone or _fixed_zone(local[first] - zoned[first])
        local, is_repeat = _with_repeats(zoned, zone)
        if clock.zone is None:
            warn(f"the clocks go back, and would show an hour twice, so times are in {zone.name}")
    are_moved = not np.array_equal(local, zoned + offsets)
    # To keep the rows in order, an hour that comes again is squeezed into its last second.
    hours = local[is_repeat].astype("M8[h]")
    local[is_repeat] = hours + _HOUR - _SECOND + (local[is_repeat] - hours) // 3600
    values = instants.copy()
    values[rows] = local
    return LocalTimes(values, zone, are_moved)


def _in_zone(instants: np.ndarray, name: str) -> np.ndarray:
    stamps = pd.DatetimeIndex(instants, tz="UTC", copy=False)
    return stamps.tz_convert(name).tz_localize(None).to_numpy(copy=True)


def _with_repeats(instants: np.ndarray, zone: Zone) -> tuple[np.ndarray, np.ndarray]:
    """Return the local times, and which of them the clocks show for the second time."""
    local = _in_zone(instants, zone.name)
    return local, _in_zone(instants - _HOUR, zone.name) >= local


def _counts_hours(instants: np.ndarray, clock: Clock) -> bool:
    if clock.counts_hours is not None:
        return clock.counts_hours
    return bool(np.ptp(instants) <= _FEW_HOURS * _HOUR) or len(pd.unique(instants)) <= _FEW_TIMES


def _fixed_zone(offset: np.timedelta64) -> Zone:
    minutes = datetime.timedelta(minutes=int(offset // np.timedelta64(1, "m")))
    return Zone(str(datetime.timezone(minutes)), is_inferred=True)


def _infer_zone(instants: np.ndarray, offsets: np.ndarray, clock: Clock) -> Zone:
    """Offsets that change are one zone's summer and winter only if a real zone changes so."""
    commonest = pd.Series(offsets).value_counts().index[:2].to_numpy()
    examples = [int(np.argmax(offsets == offset)) for offset in commonest]
    sample = np.union1d(examples, np.arange(0, len(instants), len(instants) // _SAMPLE_ROWS + 1))
    sampled, written = instants[sample], instants[sample] + offsets[sample]

    def share(zone: Zone) -> float:
        return float(np.mean(_in_zone(sampled, zone.name) == written))

    zones = [clock.zone or _fixed_zone(commonest[0])]
    if share(zones[0]) < 1:
        candidates = _zones_with(instants[examples], offsets[examples])
        zones += _keeping_earlier_times(candidates, clock)
    best = max(zones, key=share)
    return best if share(best) > 0.5 else clock.zone or UTC


def _zones_with(instants: np.ndarray, offsets: np.ndarray) -> list[Zone]:
    stamps = pd.DatetimeIndex(instants, tz="UTC").floor("s").to_pydatetime()
    wanted = list(pd.TimedeltaIndex(offsets))
    return [
        Zone(name, is_inferred=True)
        for name in sorted(zoneinfo.available_timezones())
        if "/" in name and not name.startswith(_MISLEADING_ZONES)
        if [stamp.astimezone(zoneinfo.ZoneInfo(name)).utcoffset() for stamp in stamps] == wanted
    ]


def _keeping_earlier_times(zones: list[Zone], clock: Clock) -> list[Zone]:
    if clock.zone is None:
        return zones
    hours = pd.DatetimeIndex(clock.earlier).floor("h").unique()
    stamps = hours.tz_localize(clock.zone.name, ambiguous="NaT", nonexistent="NaT").dropna()
    instants, shown = stamps.tz_convert(None).to_numpy(), stamps.tz_localize(None).to_numpy()
    return [zone for zone in zones if np.array_equal(_in_zone(instants, zone.name), shown)]
