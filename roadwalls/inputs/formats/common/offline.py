"""Keeps GDAL off the network: no driver that fetches, and no file that points anywhere but to a local one."""

import functools
import re
from pathlib import Path

from roadwalls.errors import InputError

GDAL_OPTIONS = {
    # /vsicurl/, /vsis3/ and similar paths may open this one name only, and nothing has it.
    "CPL_VSIL_CURL_ALLOWED_FILENAME": "none",
    # libcurl rejects this proxy's scheme before it opens a socket.
    "GDAL_HTTP_PROXY": "offline://offline",
    "GDAL_HTTPS_PROXY": "offline://offline",
    "GDAL_VRT_ENABLE_PYTHON": "NO",
    "GML_DOWNLOAD_SCHEMA": "NO",
    "GML_DOWNLOAD_WFS_SCHEMA": "NO",
    "GML_SKIP_RESOLVE_ELEMS": "ALL",
    "OGR_SQLITE_LIST_ALL_TABLES": "NO",
}
_FETCHING_DRIVERS = {
    "DAAS", "EEDAI", "GDALG", "GTI", "HTTP", "KMLSUPEROVERLAY", "MRF", "NGW", "OGCAPI", "PLMOSAIC",
    "PostGISRaster", "STACIT", "STACTA", "WCS", "WMS", "WMTS",
}  # fmt: skip
_SERVICE = re.compile(
    rb"<\s*(GDAL_WMS|GDAL_WMTS|WCS_GDAL|OGRWFSDataSource|(\w+:)?WFS_Capabilities|GDALTileIndexDataset|MRF_META)"
    rb'|"gdal_streamed_alg"',
    re.IGNORECASE,
)
_VRT = re.compile(rb"<\s*(VRTDataset|OGRVRTDataSource)", re.IGNORECASE)
_LINKED_CRS = re.compile(rb'"type"\s*:\s*"(link|url)"', re.IGNORECASE)
_SOURCE_TAGS = {"sourcefilename", "sourcedataset", "srcdatasource"}
_MAX_VRT_DEPTH = 5


@functools.cache
def raster_drivers() -> list[str]:
    import rasterio

    with rasterio.Env() as environment:
        return [name for name in environment.drivers() if name not in _FETCHING_DRIVERS]


def require_local(path: Path, depth: int = 0) -> list[Path]:
    """Refuse a file that describes a service or names a remote source. Return the files that a VRT uses."""
    with path.open("rb") as file:
        head = file.read(65_536)
    if _SERVICE.search(head) or (b'"crs"' in head and _LINKED_CRS.search(head)):
        raise _refusal(path, "it points to a web service")
    if not _VRT.search(head):
        return []
    if depth >= _MAX_VRT_DEPTH:
        raise InputError(f"VRT files are nested more than {_MAX_VRT_DEPTH} deep. Export a plain file.", at=path)
    from roadwalls.inputs.formats.common.xml import local_name, read_xml  # lxml is slow to load

    sources: dict[Path, None] = {}
    for element in read_xml(path).iter("*"):
        # GDAL opens files that are named in some metadata domains, but never in the plain one.
        if local_name(element) == "Description" or (
            local_name(element) == "MDI" and not element.getparent().get("domain")
        ):
            continue
        for value in (element.text or "", *element.attrib.values()):
            if re.match(r"\s*(https?|ftps?)://|\s*/vsi", value, re.IGNORECASE):
                raise _refusal(path, f"it names {value.strip()[:100]}")
        if local_name(element).lower() in _SOURCE_TAGS:
            name = (element.text or "").strip()
            relative = any(k.lower() == "relativetovrt" and v != "0" for k, v in element.attrib.items())
            source = path.parent / name if relative else Path(name)
            if name.startswith(("//", "\\\\")) or not source.is_file():
                raise _refusal(path, f"its source {name[:100]} is not a file on this computer")
            sources[source] = None
    return [found for source in sources for found in (source, *require_local(source, depth + 1))]


def _refusal(path: Path, cause: str) -> InputError:
    return InputError(
        f"{cause}, and roadwalls never fetches an input over a network. Save the data as a local file.", at=path
    )
