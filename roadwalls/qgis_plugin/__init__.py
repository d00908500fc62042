"""The QGIS plug-in. It runs in QGIS's own Python, which may be 3.8, and so imports nothing from roadwalls."""

from typing import Any


def classFactory(iface: Any) -> Any:
    from .algorithm import Plugin

    return Plugin()
