"""The coordinate system of a site: its name, and its shift to another datum."""

from typing import NamedTuple

from pyproj import CRS

# A shift that is known this well needs no remark. It is all that WGS 84 itself is defined to.
GOOD_SHIFT_M = 2.0


def datum_name(crs: CRS) -> str:
    return crs.datum.name if crs.datum else crs.name


def _is_modern(crs: CRS) -> bool:
    return crs.ellipsoid is not None and abs(crs.ellipsoid.semi_major_metre - 6_378_137) < 1


def _is_wgs84(crs: CRS) -> bool:
    return datum_name(crs).startswith("World Geodetic System 1984")


class Shift(NamedTuple):
    """The conversion of coordinates from one datum to another, and its accuracy at the site."""

    source: CRS
    target: CRS
    error_m: float | None  # None where no shift is known, so that none is made

    @property
    def is_unknown(self) -> bool:
        """Whether no conversion is known and the error may be large. It is small if both datums use the WGS 84 or GRS 80 ellipsoid."""
        return self.error_m is None and not all(map(_is_modern, (self.source, self.target)))

    @property
    def is_good(self) -> bool:
        return self.error_m is not None and self.error_m <= GOOD_SHIFT_M

    @property
    def source_is_at_fault(self) -> bool:
        return _is_modern(self.target) and not (_is_modern(self.source) and _is_wgs84(self.source))

    @property
    def text(self) -> str:
        source, target = map(datum_name, (self.source, self.target))
        if self.error_m is not None:
            return f"The shift from the datum {source} to {target} is known only to about {self.error_m:g} m."
        size = "commonly 100 to 300 m" if self.is_unknown else "probably a metre or two, but might be more"
        return (
            f"No shift is known here from the datum {source} to {target}. The error of making none is {size}."
        )


def crs_text(crs: CRS | None) -> str | None:
    if crs is None:
        return None
    code = crs.to_authority(min_confidence=70)
    return ":".join(code) if code else crs.to_wkt()


def crs_title(crs: CRS | None) -> str:
    if crs is None:
        return "a local grid"
    code = crs.to_authority(min_confidence=70)
    return f"{crs.name} ({':'.join(code)})" if code else crs.name
