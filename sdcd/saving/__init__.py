"""A tracker as plain data, in a file or in a pickle. ``docs/live.md`` describes the format."""

from sdcd import __version__

FORMAT_VERSION = 3
STAMP = {"format": "sdcd tracker", "format_version": FORMAT_VERSION, "sdcd_version": __version__}
