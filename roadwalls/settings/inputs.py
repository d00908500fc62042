"""Settings that say which files to read, and how."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from roadwalls.settings.base import Aliases, AnyCase, Table, Text, key

Unit = Annotated[Literal["m", "mm", "cm", "ft", "us_ft"], AnyCase]
Texts = Annotated[
    tuple[Text, ...], BeforeValidator(lambda given: (given,) if isinstance(given, str) else given)
]
Columns = Annotated[Literal["enz", "nez", "penz", "pnez", "penzd", "pnezd", "xyz", "yxz"], AnyCase]
Axes = Annotated[Literal["as_given", "swapped"], AnyCase]
Classes = Annotated[
    tuple[Annotated[int, Field(ge=0, le=255)], ...],
    BeforeValidator(lambda given: str(given).split(",") if isinstance(given, str | int) else given),
]


class Inputs(Table):
    centreline: Text | None = key(None, "The road's centreline", example="road.kml")
    terrain: Texts = key((), "Terrain files or folders, the most trusted first", example=["dem.tif"])
    profile: Text | None = key(None, "Design levels by chainage", example="profile.csv")
    zones: Text | None = key(None, "A table of zones, applied before any [[zone]]", example="zones.csv")
    crs: Text | None = key(
        None, 'CRS of files that carry none, or "local" for a site grid', example="EPSG:32643", title="CRS"
    )
    centreline_crs: Text | None = key(
        None, "Overrides the centreline's own CRS", example="EPSG:4326", title="Centreline's CRS"
    )
    terrain_crs: Text | None = key(
        None, "Overrides the terrain's own CRS", example="EPSG:32643", title="Terrain's CRS"
    )
    alignment: Text | None = key(None, "Name of the alignment or feature to plan", example="Main road")
    layer: Text | None = key(
        None, "Layer or worksheet that holds the centreline", example="CL", title="Centreline's layer"
    )
    where: Text | None = key(
        None,
        "Picks features by attribute; commas list values, semicolons add tests",
        example="ER_ID=1544190",
        title="Features to plan",
    )
    each: Text | None = key(None, "Plan a road for each value of this attribute", example="ER_ID")
    profile_name: Text | None = key(None, "Name of the LandXML profile, or its worksheet", example="FRL")
    zones_sheet: Text | None = key(None, "The worksheet of zones", example="Zones")
    surface: Text | None = key(
        None, "Name of the ground in LandXML, or in a table's Layer column", example="Existing"
    )
    terrain_layer: Text | None = key(
        None, "Layers or worksheets of the terrain, with commas", example="CONTOUR", title="Terrain's layers"
    )
    level_field: Text | None = key(None, "Column or attribute that holds terrain levels", example="ELEV")
    centreline_columns: Columns | None = key(None, "Column order of a centreline with no header", example="enz")
    terrain_columns: Columns | None = key(None, "Column order of points with no header", example="pnezd")
    centreline_headings: Aliases | None = key(None, "Names the centreline's columns", example={"radius": "Rc"})
    terrain_headings: Aliases | None = key(None, "Names the terrain's columns", example={"level": "NSL"})
    profile_headings: Aliases | None = key(None, "Names the profile's columns", example={"level": "Top"})
    zone_headings: Aliases | None = key(
        None, "Names the columns of the table of zones", example={"wall": "Need"}
    )
    ignore_columns: Texts = key((), "Headings of columns to ignore, in any table", example=["Photo"])
    centreline_axes: Axes | None = key(
        None, "Whether the centreline's x and y are the right way round", example="as_given"
    )
    terrain_axes: Axes | None = key(
        None, "Whether the terrain's x and y are the right way round", example="as_given"
    )
    centreline_unit: Unit | None = key(None, "Unit of the centreline's coordinates", example="m")
    terrain_unit: Unit | None = key(None, "Unit of the terrain's coordinates", example="m")
    terrain_level_unit: Unit | None = key(None, "Unit of the terrain's levels, if it differs", example="m")
    road_level_unit: Unit | None = key(None, "Unit of the design levels, if it differs", example="m")
    point_classes: Classes = key((), "Classes of a point cloud that are ground (2, 8 and 11)", example=[2])
    nodata: float | None = key(None, "A raster value that means no data, if it is not tagged", example=0)
    max_edge_m: float | None = key(None, "Longest triangle edge that is ground", 0.1, 2000, example=30)
    section_spacing_m: float | None = key(
        None, "Spacing of cross-sections that have names, not chainages", 0.1, 1000, example=20
    )
    max_gap_m: float = key(0.5, "Widest gap closed between parts of a centreline", 0, 100)
    decimal: Annotated[Literal["point", "comma"], AnyCase] | None = key(
        None, "Decimal mark, where a table is ambiguous", example="point"
    )
    encoding: Text | None = key(None, "Code page of tables that are not Unicode", example="cp1252")
