"""A layer's style, and its spelling in QML, the XML in which QGIS keeps styles."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, tostring

# QGIS's own codes.
_AROUND_POINT, _OVER_POINT, _ALONG_LINE = "0", "1", "2"
_BESIDE_LINE = "14"  # above or below it
_RIGHT_OF_POINT = "5"
_EXPRESSION = 3


class Symbol(NamedTuple):
    kind: str  # line, fill or marker
    properties: Mapping[str, str]
    computed: Mapping[str, str] = {}  # expressions that override properties


class Category(NamedTuple):
    value: str
    title: str
    symbol: Symbol


class Categories(NamedTuple):
    field: str
    categories: Sequence[Category]


class Label(NamedTuple):
    """`text`, `where`, `starts_at` and `turned` are QGIS expressions. A scale of 2000 is 1:2000."""

    title: str
    text: str
    out_to_scale: int
    in_to_scale: int = 0
    where: str = ""
    colour: str = "#222222"
    size_pt: float = 8
    is_bold: bool = False
    priority: int = 5  # 10 wins the most room
    starts_at: str = ""  # a point; with none, QGIS finds room beside the feature
    turned: str = ""  # about that point, in degrees clockwise


class Style(NamedTuple):
    symbols: Symbol | Categories
    named_by: str  # the field that lists a feature in QGIS's forms
    labels: Sequence[Label] = ()
    out_to_scale: int = 0  # 0: drawn at every scale


def line(colour: str, width_mm: float, pattern: str = "solid") -> Symbol:
    cap = "round" if pattern == "solid" else "flat"  # so that a short panel still shows from far out
    return Symbol(
        "line",
        {"line_color": _rgba(colour), "line_width": f"{width_mm:g}", "line_style": pattern, "capstyle": cap},
    )


def fill(colour: str, opacity: float, outline_mm: float, outline_pattern: str = "solid") -> Symbol:
    return Symbol(
        "fill",
        {
            "color": _rgba(colour, opacity),
            "outline_color": _rgba(colour),
            "outline_width": f"{outline_mm:g}",
            "outline_style": outline_pattern,
        },
    )


def dot(colour: str, size_mm: float) -> Symbol:
    return Symbol(
        "marker", {"name": "circle", "color": _rgba(colour), "size": f"{size_mm:g}", "outline_style": "no"}
    )


def thinner_when_close(symbol: Symbol, scale: int, width_mm: float) -> Symbol:
    width = f"if(@map_scale < {scale}, {width_mm:g}, {symbol.properties['line_width']})"
    return symbol._replace(computed={"outlineWidth": width})


def only_when_close(symbol: Symbol, scale: int) -> Symbol:
    """Hides the symbol further out. Hiding its layer would hide the labels too."""
    return symbol._replace(computed={"enabled": f"@map_scale < {scale}"})


def qml_of(style: Style) -> str:
    root = Element(
        "qgis",
        version="3.22.0",
        styleCategories="Symbology|Labeling|Rendering|LayerConfiguration",
        labelsEnabled=_flag(style.labels),
        hasScaleBasedVisibilityFlag=_flag(style.out_to_scale),
        minScale=str(style.out_to_scale),
        maxScale="0",
    )
    _add_renderer(root, style.symbols)
    if style.labels:
        rules = SubElement(SubElement(root, "labeling", type="rule-based"), "rules")
        for label in style.labels:
            _add_label(
                rules, label, of_points=isinstance(style.symbols, Symbol) and style.symbols.kind == "marker"
            )
    SubElement(root, "previewExpression").text = f'"{style.named_by}"'
    return tostring(root, encoding="unicode")


def _flag(value: object) -> str:
    return "1" if value else "0"


def _rgba(colour: str, opacity: float = 1.0) -> str:
    return ",".join(map(str, (*bytes.fromhex(colour.removeprefix("#")), round(255 * opacity))))


def _add_options(parent: Element, options: Mapping[str, object], **attributes: str) -> None:
    group = SubElement(parent, "Option", attributes, type="Map")
    for name, value in options.items():
        if isinstance(value, Mapping):
            _add_options(group, value, name=name)
        else:
            kind = {bool: "bool", int: "int"}.get(type(value), "QString")
            SubElement(
                group,
                "Option",
                name=name,
                type=kind,
                value=str(value).lower() if kind == "bool" else str(value),
            )


def _add_expressions(parent: Element, expressions: Mapping[str, str]) -> None:
    properties = {
        name: {"active": True, "type": _EXPRESSION, "expression": text} for name, text in expressions.items()
    }
    _add_options(parent, {"type": "collection", "properties": properties})


def _add_renderer(root: Element, symbols: Symbol | Categories) -> None:
    if isinstance(symbols, Symbol):
        renderer, drawn = SubElement(root, "renderer-v2", type="singleSymbol"), [symbols]
    else:
        renderer = SubElement(
            root, "renderer-v2", type="categorizedSymbol", attr=symbols.field, symbollevels="1"
        )
        drawn = [category.symbol for category in symbols.categories]
        listed = SubElement(renderer, "categories")
        for number, (value, title, _) in enumerate(symbols.categories):
            SubElement(listed, "category", value=value, label=title, symbol=str(number), render="true")
    holder = SubElement(renderer, "symbols")
    for number, symbol in enumerate(drawn):
        element = SubElement(holder, "symbol", name=str(number), type=symbol.kind, alpha="1")
        # Later categories are drawn over earlier ones.
        layer = {"class": f"Simple{symbol.kind.title()}", "enabled": "1", "pass": str(number)}
        part = SubElement(element, "layer", layer)
        _add_options(part, symbol.properties)
        _add_expressions(SubElement(part, "data_defined_properties"), symbol.computed)


def _add_label(rules: Element, label: Label, of_points: bool) -> None:
    rule = SubElement(
        rules,
        "rule",
        key=label.title,
        description=label.title,
        filter=label.where,
        scalemindenom=str(label.in_to_scale),
        scalemaxdenom=str(label.out_to_scale),
    )
    settings = SubElement(rule, "settings")
    text = SubElement(
        settings,
        "text-style",
        fieldName=label.text,
        isExpression="1",
        fontFamily="Arial",
        fontSize=f"{label.size_pt:g}",
        fontSizeUnit="Point",
        fontWeight="75" if label.is_bold else "50",
        textColor=_rgba(label.colour),
        textOpacity="1",
    )
    # A white edge keeps it legible over a hillshade or a photograph.
    SubElement(
        text,
        "text-buffer",
        bufferDraw="1",
        bufferSize="0.7",
        bufferSizeUnits="MM",
        bufferColor=_rgba("#ffffff"),
        bufferOpacity="0.85",
    )
    SubElement(settings, "placement", _placement_of(label, of_points), priority=str(label.priority))
    SubElement(
        settings,
        "rendering",
        drawLabels="1",
        obstacle=_flag(not of_points),
        mergeLines=_flag(not label.starts_at),
    )
    if label.turned:
        _add_expressions(SubElement(settings, "dd_properties"), {"LabelRotation": label.turned})


def _placement_of(label: Label, of_points: bool) -> dict[str, str]:
    if label.starts_at:
        return {
            "placement": _OVER_POINT,
            "quadOffset": _RIGHT_OF_POINT,
            "geometryGenerator": label.starts_at,
            "geometryGeneratorEnabled": "1",
            "geometryGeneratorType": "PointGeometry",
        }
    if of_points:
        return {"placement": _AROUND_POINT, "dist": "2", "distUnits": "MM"}
    return {"placement": _ALONG_LINE, "placementFlags": _BESIDE_LINE, "dist": "1.5", "distUnits": "MM"}
