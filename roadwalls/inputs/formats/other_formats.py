"""File formats that roadwalls does not read. The message names each, and says how to export it."""

from collections.abc import Iterable
from pathlib import Path

from roadwalls.errors import InputError

_TO_LANDXML = "Export the alignment and the existing ground as LandXML from the program that made it"
_TO_CSV = "Export its points as CSV, with easting, northing and level, from the survey software"
_TO_DXF = "In AutoCAD, type SAVEAS (or DXFOUT), choose a DXF file type, and give roadwalls that file"
_TO_TABLE = "Put its table in Excel, or save it as CSV"
_OTHERS = {
    ".dwg .dwt": ("a DWG drawing, which is a closed format", _TO_DXF),
    ".dwf .dwfx": ("a DWF plot", "Ask for the drawing, saved as DXF"),
    ".dgn": ("a MicroStation DGN drawing", "Save it as DXF, or export LandXML"),
    ".ifc .ifczip .ifcxml": ("an IFC model", _TO_LANDXML),
    ".12da .12daz": ("a 12d archive", _TO_LANDXML),
    ".alg .dtm .tin .ttm .tp3 .vce .rvt .skp .nwd .nwc": ("a design program's own model", _TO_LANDXML),
    ".job .jxl .dc": ("a Trimble job", _TO_CSV),
    ".raw .rw5 .fbk .gt7 .gts .idx .mjf .tsj .crd": ("an instrument's field book", _TO_CSV),
    ".e57 .rcp .rcs .ptx .pcd": ("a laser scan", "Classify its ground, and export that as LAS or LAZ"),
    ".ply .obj .stl .fbx .glb": ("a 3D mesh", "Export the bare ground as a GeoTIFF DEM, or as LandXML"),
    ".qgs .qgz .qlr .mxd .aprx .lyr .lyrx": ("a GIS project, which only points to its data", "Export the layer as a GeoPackage or GeoTIFF"),
    ".gdb .mdb .accdb": ("a database", "Export the layer as a GeoPackage, or the table as CSV"),
    ".dbf .shx .prj .cpg .qix .sbn .sbx": ("a side file of a shapefile or DEM", "Name the .shp or the DEM beside it"),
    ".tfw .ovr .aux .hdr .rrd": ("a side file of a DEM", "Name the DEM beside it"),
    ".jpg .jpeg .png .bmp .gif .ecw .sid": ("a picture", "Ask for the DEM or the survey that it shows"),
    ".rar .7z .gz .tgz .tar .bz2": ("an archive, but not a zip file", "Unpack it, and name the file inside"),
    ".pdf": ("a PDF document", "Ask for the DXF, LandXML or Excel file that it was printed from"),
    ".doc .docx .odt .rtf .htm .html .numbers": ("a document", _TO_TABLE),
}  # fmt: skip
_BY_SUFFIX = {suffix: named for suffixes, named in _OTHERS.items() for suffix in suffixes.split()}
_BY_START = {
    b"ISO-10303-21": ".ifc",
    b"%PDF-": ".pdf",
    b"Rar!": ".rar",
    b"7z\xbc\xaf": ".7z",
    b"ASTM-E57": ".e57",
    b"{\\rtf": ".rtf",
}


def refuse_by_its_start(path: Path, head: bytes) -> None:
    """Refuse a file whose first bytes show a format that is not read, whatever its name is."""
    suffix = next((suffix for start, suffix in _BY_START.items() if head.startswith(start)), None)
    if head.startswith(b"AC10") and b"\0" in head:
        suffix = ".dwg"
    if suffix:
        raise other_format(path, suffix)


def refuse_other_formats(paths: Iterable[Path]) -> None:
    for path in paths:
        if path.suffix.lower() in _BY_SUFFIX:
            raise other_format(path)


def other_format(path: Path, suffix: str | None = None) -> InputError:
    suffix = suffix or path.suffix.lower()
    if suffix in _BY_SUFFIX:
        what, cure = _BY_SUFFIX[suffix]
        return InputError(f"this is {what}, and roadwalls does not read it. {cure}.", at=path)
    kind = f"a {suffix[:12]} file" if suffix else "a file with no ending to its name"
    return InputError(
        f"roadwalls does not know {kind}. Export it as LandXML, DXF, GeoPackage, GeoTIFF, LAS, Excel or CSV, "
        "under that format's own ending.",
        at=path,
    )
