"""The parts of a layer's style, and how they are written in QML, the XML format in which QGIS keeps styles."""

from collections.abc import Mapping, Sequence
from html import escape
from typing import NamedTuple

# QGIS's own codes.
_AROUND_POINT, _OVER_POINT, _ALONG_LINE = "0", "1", "2"
_BESIDE_LINE = "14"  # above or below it
_RIGHT_OF_POINT = "5"
_EXPRESSION = "3"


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
    """A rule for labels. `text`, `where`, `starts_at` and `rotation` are QGIS expressions. A scale of 2000 is 1:2000."""

    title: str
    text: str
    out_to_scale: int
    in_to_scale: int = 0
    where: str = ""
    colour: str = "#222222"
    size_pt: float = 8
    is_bold: bool = False
    priority: int = 5  # where labels collide, the highest (up to 10) is kept
    starts_at: str = ""  # a point; with none, QGIS finds a place beside the feature
    rotation: str = ""  # about that point, in degrees clockwise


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
    """Returns the symbol, hidden when the map is zoomed out. Hiding its layer would hide the labels too."""
    return symbol._replace(computed={"enabled": f"@map_scale < {scale}"})


def qml_of(style: Style) -> str:
    """Returns the style as a QML document."""
    of_points = isinstance(style.symbols, Symbol) and style.symbols.kind == "marker"
    rules = "".join(_label_xml(label, of_points) for label in style.labels)
    labelling = rules and f'<labeling type="rule-based"><rules>{rules}</rules></labeling>'
    return f"""<qgis version="3.22.0" styleCategories="Symbology|Labeling|Rendering|LayerConfiguration"
      labelsEnabled="{bool(rules):d}" hasScaleBasedVisibilityFlag="{bool(style.out_to_scale):d}"
      minScale="{style.out_to_scale}" maxScale="0">
      {_renderer_xml(style.symbols)}{labelling}
      <previewExpression>"{style.named_by}"</previewExpression>
    </qgis>"""


def _rgba(colour: str, opacity: float = 1.0) -> str:
    return ",".join(map(str, (*bytes.fromhex(colour.removeprefix("#")), round(255 * opacity))))


def _option_xml(name: str, value: str, kind: str = "QString") -> str:
    return f'<Option name="{name}" type="{kind}" value="{escape(value)}"/>'


def _expressions_xml(expressions: Mapping[str, str]) -> str:
    """Returns the XML for properties that QGIS computes for each feature, from {property name: expression}."""
    is_expression = _option_xml("active", "true", "bool") + _option_xml("type", _EXPRESSION, "int")
    properties = "".join(
        f'<Option name="{name}" type="Map">{is_expression}{_option_xml("expression", text)}</Option>'
        for name, text in expressions.items()
    )
    return f"""<Option type="Map">
      {_option_xml("type", "collection")}<Option name="properties" type="Map">{properties}</Option>
    </Option>"""


def _renderer_xml(symbols: Symbol | Categories) -> str:
    if isinstance(symbols, Symbol):
        return f'<renderer-v2 type="singleSymbol"><symbols>{_symbol_xml(0, symbols)}</symbols></renderer-v2>'
    legend = drawn = ""
    for number, (value, title, symbol) in enumerate(symbols.categories):
        legend += f'<category value="{value}" label="{escape(title)}" symbol="{number}" render="true"/>'
        drawn += _symbol_xml(number, symbol)
    return f"""<renderer-v2 type="categorizedSymbol" attr="{symbols.field}" symbollevels="1">
      <categories>{legend}</categories><symbols>{drawn}</symbols>
    </renderer-v2>"""


def _symbol_xml(number: int, symbol: Symbol) -> str:
    """Returns one symbol. A symbol with a higher number is drawn over the others."""
    return f"""<symbol name="{number}" type="{symbol.kind}" alpha="1">
      <layer class="Simple{symbol.kind.title()}" enabled="1" pass="{number}">
        <Option type="Map">{"".join(_option_xml(*each) for each in symbol.properties.items())}</Option>
        <data_defined_properties>{_expressions_xml(symbol.computed)}</data_defined_properties>
      </layer>
    </symbol>"""


def _label_xml(label: Label, of_points: bool) -> str:
    """Returns one rule for labels. A white edge keeps the text legible over a hillshade or a photograph."""
    if label.starts_at:
        placement = f"""placement="{_OVER_POINT}" quadOffset="{_RIGHT_OF_POINT}" geometryGeneratorEnabled="1"
          geometryGenerator="{escape(label.starts_at)}" geometryGeneratorType="PointGeometry" """
    elif of_points:
        placement = f'placement="{_AROUND_POINT}" dist="2" distUnits="MM"'
    else:
        placement = f'placement="{_ALONG_LINE}" placementFlags="{_BESIDE_LINE}" dist="1.5" distUnits="MM"'
    rotation = _expressions_xml({"LabelRotation": label.rotation})
    return f"""<rule key="{escape(label.title)}" description="{escape(label.title)}" filter="{escape(label.where)}"
      scalemindenom="{label.in_to_scale}" scalemaxdenom="{label.out_to_scale}">
      <settings>
        <text-style fieldName="{escape(label.text)}" isExpression="1" fontFamily="Arial"
          fontSize="{label.size_pt:g}" fontSizeUnit="Point" fontWeight="{75 if label.is_bold else 50}"
          textColor="{_rgba(label.colour)}" textOpacity="1">
          <text-buffer bufferDraw="1" bufferSize="0.7" bufferSizeUnits="MM"
            bufferColor="{_rgba("#ffffff")}" bufferOpacity="0.85"/>
        </text-style>
        <placement {placement} priority="{label.priority}"/>
        <rendering drawLabels="1" obstacle="{not of_points:d}" mergeLines="{not label.starts_at:d}"/>
        {label.rotation and f"<dd_properties>{rotation}</dd_properties>"}
      </settings>
    </rule>"""
