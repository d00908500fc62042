"use strict";
// The map, the long section and the tables of calculations. A place on the road is its distance from the line's start.
const pictures = (() => {
const FIELDS = ["name", "side", "type", "material", "letter", "status", "from", "to", "length", "height", "slip", "cost", "start", "end", "line"];
const words = (name) => name.replaceAll("_", " ");
const typeOf = (panel) => words(panel.type) + (panel.letter ? `, section ${panel.letter}` : "");

function add(parent, tag, attributes = {}, text = null) {
  const element = parent instanceof SVGElement ? document.createElementNS(parent.namespaceURI, tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  if (text !== null) element.textContent = text;
  return parent.appendChild(element);
}

function roundStep(atLeast) {
  const power = 10 ** Math.floor(Math.log10(atLeast));
  return power * [1, 2, 5, 10].find((step) => step * power >= atLeast);
}

function chainageText(metres) {
  const whole = Math.abs(Math.round(metres));
  return `${metres < 0 ? "-" : ""}${Math.floor(whole / 1000)}+${String(whole % 1000).padStart(3, "0")}`;
}

// Where the chainage passes a multiple of `step`: the label, and the road's point before it with the share beyond.
function* marks(chainages, step) {
  for (let i = 0; i + 1 < chainages.length; i++) {
    const label = Math.ceil(chainages[i] / step) * step;
    if (label < chainages[i + 1]) yield [label, i, (label - chainages[i]) / (chainages[i + 1] - chainages[i])];
  }
}

// Colours that stay apart for colour-blind readers.
const PALETTE = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#6b4c9a", "#8c6d31", "#555", "#a6c800"];
const HEIGHTS = ["to 3 m", "3 to 6 m", "6 to 10 m", "over 10 m"];
const schemesFor = (types) => ({
  status: [(panel) => panel.status, { ok: "#009e73", review: "#e69f00", unsolved: "#b3261e", no_data: "#6b4c9a" }],
  type: [(panel) => panel.type, Object.fromEntries(types.map((type, i) => [type, type === "not designed" ? "#b3261e" : PALETTE[i % 10]]))],
  height: [
    (panel) => (panel.height === null ? "no height" : HEIGHTS[[3, 6, 10, Infinity].findIndex((top) => panel.height <= top)]),
    { [HEIGHTS[0]]: "#8fd0e8", [HEIGHTS[1]]: "#2b8cbe", [HEIGHTS[2]]: "#253494", [HEIGHTS[3]]: "#000", "no height": "#b3261e" },
  ],
});

// What both views draw. Change `scheme`, `chosen`, `cursor`, `bands` or `marking`, and draw them again.
function readRoad(data) {
  const panels = data.panels.map((row, index) => Object.fromEntries([["index", index], ...FIELDS.map((name, i) => [name, row[i]])]));
  const types = [...new Set(panels.map((panel) => panel.type))].sort(), schemes = schemesFor(types);
  const [xs, ys] = [0, 1].map((axis) => data.road.filter((_, i) => i % 2 === axis));
  return {
    ...data, panels, types, xs, ys, scheme: "status", chosen: null, cursor: null, bands: [], marking: null,
    number: (value, decimals = 0) =>
      value === null ? "" : value.toLocaleString(data.locale, { minimumFractionDigits: decimals, maximumFractionDigits: decimals }),
    colourOf(panel) {
      const [key, colours] = schemes[this.scheme];
      return colours[key(panel)];
    },
    drawLegend(legend) {
      const [key, colours] = schemes[this.scheme], used = new Set(panels.map(key));
      legend.replaceChildren();
      for (const [name, colour] of Object.entries(colours).filter(([name]) => used.has(name))) {
        const entry = add(legend, "span");
        add(entry, "i").style.background = colour;
        entry.append(words(name));
      }
    },
    // Its x and y on the map, and the road's direction there.
    pointAt(distance) {
      const i = Math.max(data.distance.findIndex((each, k) => each >= distance || k === xs.length - 1), 1);
      const share = (distance - data.distance[i - 1]) / (data.distance[i] - data.distance[i - 1] || 1);
      const [dx, dy] = [xs[i] - xs[i - 1], ys[i] - ys[i - 1]];
      return [xs[i - 1] + share * dx, ys[i - 1] + share * dy, Math.atan2(dy, dx)];
    },
  };
}

// Dragging pans, and Ctrl with the wheel zooms. A press that does not move chooses a place, and any panel there.
// While `on.isMarking(event)`, dragging marks a stretch instead.
function steer(svg, on, placeOf, pan, zoom) {
  let pressed = null;
  svg.addEventListener("pointerdown", (event) => {
    pressed = { x: event.clientX, y: event.clientY, moved: 0, panel: event.target.dataset.panel, place: placeOf(event), marks: on.isMarking?.(event) };
  });
  window.addEventListener("pointermove", (event) => {
    if (!pressed) return;
    const [dx, dy] = [event.clientX - pressed.x, event.clientY - pressed.y];
    Object.assign(pressed, { x: event.clientX, y: event.clientY, moved: pressed.moved + Math.abs(dx) + Math.abs(dy) });
    if (pressed.marks) on.marking(pressed.place, placeOf(event), false);
    else if (pressed.moved > 3) pan(dx, dy);
  });
  window.addEventListener("pointerup", (event) => {
    if (pressed?.marks) on.marking(pressed.place, placeOf(event), true);
    else if (pressed && pressed.moved <= 3) on.choose?.(pressed.place, pressed.panel);
    pressed = null;
  });
  svg.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !on.wheelZooms) return;
    event.preventDefault();
    const box = svg.getBoundingClientRect();
    zoom(event.deltaY > 0 ? 1.3 : 1 / 1.3, (event.clientX - box.left) / box.width, (event.clientY - box.top) / box.height);
  }, { passive: false });
}

const bandsOf = (road) => [...road.bands.map((band) => [...band, "band"]), ...(road.marking ? [[...road.marking, "", "band new"]] : [])];

function makeMap(svg, on) {
  const [image, bands, line, halo, walls, labels] = ["image", "g", "path", "path", "g", "g"].map((tag) => add(svg, tag));
  const scale = add(svg.parentElement, "span", { class: "scale" });
  add(svg.parentElement, "span", { class: "north" }, "N ↑");
  line.classList.add("road");
  halo.classList.add("chosen");
  let road, x, y, perPixel;

  function load(next) {
    // The view stays where it is while the ground does.
    if (next.shade[2] !== road?.shade[2]) {
      const [width, height, jpeg] = next.shade;
      for (const [name, value] of Object.entries({ width, height, href: `data:image/jpeg;base64,${jpeg}` })) image.setAttribute(name, value);
      perPixel = null;
    }
    road = next;
    line.setAttribute("d", `M${road.road.join(" ")}`);
    walls.replaceChildren();
    for (const panel of road.panels) add(walls, "path", { d: `M${panel.line.join(" ")}`, "data-panel": panel.index, stroke: road.colourOf(panel) });
    draw();
  }
  function drawPlaces() {
    halo.setAttribute("d", road.chosen ? `M${road.chosen.line.join(" ")}` : "");
    bands.replaceChildren();
    for (const [from, to, , kind] of bandsOf(road)) {
      const inner = road.distance.flatMap((distance, i) => (distance > from && distance < to ? [road.xs[i], road.ys[i]] : []));
      add(bands, "path", { class: kind, d: `M${[...road.pointAt(from).slice(0, 2), ...inner, ...road.pointAt(to).slice(0, 2)].join(" ")}` });
    }
    if (road.cursor === null) return;
    const [east, south, heading] = road.pointAt(road.cursor), half = Math.max(18 * perPixel, 8);
    const [dx, dy] = [-half * Math.sin(heading), half * Math.cos(heading)];
    add(labels, "path", { class: "cursor", d: `M${east - dx} ${south - dy} ${east + dx} ${south + dy}` });
  }
  function draw() {
    if (!road || !svg.clientWidth) return;
    if (!perPixel) return whole();
    const { xs, ys } = road, [width, height] = [svg.clientWidth * perPixel, svg.clientHeight * perPixel];
    svg.setAttribute("viewBox", `${x - width / 2} ${y - height / 2} ${width} ${height}`);
    const bar = roundStep(70 * perPixel);
    Object.assign(scale, { textContent: `${road.number(bar)} m` }).style.width = `${bar / perPixel}px`;
    labels.replaceChildren();
    const placed = [];
    for (const [label, i, share] of marks(road.chainage, Math.max(roundStep(110 * perPixel), 20))) {
      const at = [xs[i] + share * (xs[i + 1] - xs[i]), ys[i] + share * (ys[i + 1] - ys[i])];
      const crowded = placed.some((other) => Math.abs(other[0] - at[0]) < 55 * perPixel && Math.abs(other[1] - at[1]) < 16 * perPixel);
      if (crowded || Math.abs(at[0] - x) > width / 2 || Math.abs(at[1] - y) > height / 2) continue;
      placed.push(at);
      add(labels, "circle", { cx: at[0], cy: at[1], r: 2 * perPixel, "pointer-events": "none" });
      add(labels, "text", { transform: `translate(${at}) scale(${perPixel})`, x: at[0] > x + width / 2 - 50 * perPixel ? -42 : 5, y: -9, "font-size": 12, "stroke-width": 3 }, chainageText(label));
    }
    drawPlaces();
  }
  function whole() {
    const [[west, east], [north, south]] = [road.xs, road.ys].map((values) => [Math.min(...values), Math.max(...values)]);
    [x, y] = [(west + east) / 2, (north + south) / 2];
    perPixel = 1.12 * Math.max((east - west + 20) / svg.clientWidth, (south - north + 20) / svg.clientHeight);
    draw();
  }
  function zoom(by, across = 0.5, down = 0.5) {
    const next = Math.min(Math.max(perPixel * by, 0.03), 5000);
    x += (across - 0.5) * svg.clientWidth * (perPixel - next);
    y += (down - 0.5) * svg.clientHeight * (perPixel - next);
    perPixel = next;
    draw();
  }
  function reveal(distance, centre) {
    const [east, south] = road.pointAt(distance);
    if (centre || Math.abs(east - x) > 0.47 * svg.clientWidth * perPixel || Math.abs(south - y) > 0.47 * svg.clientHeight * perPixel) [x, y] = [east, south];
    draw();
  }
  function placeOf(event) {
    const at = new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
    const gaps = road.xs.map((east, i) => Math.hypot(east - at.x, road.ys[i] - at.y));
    return road.distance[gaps.indexOf(Math.min(...gaps))];
  }
  steer(svg, on, placeOf, (dx, dy) => { x -= dx * perPixel; y -= dy * perPixel; draw(); }, zoom);
  new ResizeObserver(draw).observe(svg);
  return { load, draw, whole, zoom, reveal };
}

const LEFT = 62;
const pathOf = (xs, ys) => xs.map((x, i) => (ys[i] === null ? "" : `${i && ys[i - 1] !== null ? "L" : "M"}${x.toFixed(1)} ${ys[i].toFixed(1)}`)).join("");

function rule(svg, width, y, label) {
  add(svg, "path", { class: "grid", d: `M${LEFT} ${y}H${width}` });
  add(svg, "text", { x: LEFT - 6, y: y + 4, "text-anchor": "end" }, label);
}

function chainageAxis(svg, width, chainages, xs, length, bottom) {
  for (const [label, i, share] of marks(chainages, roundStep(Math.max((length * 90) / width, 10)))) {
    const x = xs[i] + share * (xs[i + 1] - xs[i]);
    if (x < LEFT - 0.5 || x > width - 24) continue;
    add(svg, "path", { class: "grid", d: `M${x} 16V${bottom}` });
    add(svg, "text", { x, y: bottom + 14, "text-anchor": "middle" }, chainageText(label));
  }
}

// The road's level above, and each wall's height below: the left side's up from a line, the right side's down.
// `size` gives the width and height that it is drawn to.
function makeLongSection(svg, on, size) {
  let road, first, last, from, to;
  const shareAcross = (share) => (share * size()[0] - LEFT) / (size()[0] - LEFT);

  function load(next) {
    road = next;
    if (first !== road.distance[0] || last !== road.distance.at(-1)) [first, last] = [from, to] = [road.distance[0], road.distance.at(-1)];
    draw();
  }
  function draw() {
    const [width, height] = size();
    if (!road || !width) return;
    const bottom = height - 20, levelBottom = 0.31 * height, half = (bottom - levelBottom - 30) / 2, datum = bottom - 3 - half;
    const inView = road.panels.filter((panel) => panel.end > from && panel.start < to);
    const tallest = 2 * Math.ceil(inView.reduce((most, panel) => Math.max(most, panel.height ?? 0), 3) / 2);
    const xOf = (distance) => LEFT + ((distance - from) / (to - from)) * (width - LEFT);
    const across = (start, end, least) => {
      const x = xOf(Math.max(start, from));
      return { x, width: Math.max(xOf(Math.min(end, to)) - x - 0.3, least) };
    };
    const seen = road.distance.flatMap((distance, i) => (distance >= from && distance <= to ? [i] : []));
    const levels = seen.map((i) => road.level[i]), known = levels.filter((level) => level !== null);
    const [low, high] = known.length ? [Math.floor(Math.min(...known)), Math.floor(Math.max(...known)) + 1] : [0, 1];
    svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
    svg.replaceChildren();
    for (const [start, end, name, kind] of bandsOf(road).filter(([start, end]) => end > from && start < to)) {
      const box = across(start, end, 2);
      add(svg, "rect", { ...box, y: 16, height: bottom - 16, class: kind });
      if (6.5 * name.length < box.width) add(svg, "text", { x: box.x + 3, y: 33 }, name);
    }
    chainageAxis(svg, width, road.chainage, road.distance.map(xOf), to - from, bottom);
    [[20, high], [levelBottom, low]].forEach(([y, level]) => rule(svg, width, y, `${road.number(level)} m`));
    [-1, -0.5, 0, 0.5, 1].forEach((share) => rule(svg, width, datum + half * share, `${Math.abs(share * tallest)} m`));
    const yOf = (level) => (level === null ? null : levelBottom - ((levelBottom - 20) * (level - low)) / (high - low));
    add(svg, "path", { class: "line", d: pathOf(seen.map((i) => xOf(road.distance[i])), levels.map(yOf)) });
    for (const panel of inView) {
      const tall = (half * (panel.height ?? (panel.type === "not designed" ? tallest : 0.5))) / tallest;
      const box = { ...across(panel.start, panel.end, 0.8), y: panel.side === "left" ? datum - tall : datum, height: tall };
      add(svg, "rect", { ...box, fill: road.colourOf(panel), "data-panel": panel.index });
      if (panel === road.chosen) add(svg, "rect", { ...box, class: "chosen" });
    }
    if (road.cursor !== null && road.cursor >= from && road.cursor <= to) add(svg, "path", { class: "cursor", d: `M${xOf(road.cursor)} 16V${bottom}` });
    [[12, "Road level"], [levelBottom + 20, "Wall height: left side above the line, right side below"]].forEach(([y, text]) => add(svg, "text", { x: LEFT, y }, text));
  }
  function show(start, length) {
    length = Math.min(Math.max(length, 40), last - first);
    from = Math.min(Math.max(start, first), last - length);
    to = from + length;
    draw();
  }
  const zoom = (by, across = 0.5) => show(from + shareAcross(across) * (to - from) * (1 - by), (to - from) * by);
  const reveal = (distance, centre) => (centre || distance < from || distance > to ? show(distance - (to - from) / 2, to - from) : draw());
  function placeOf(event) {
    const at = new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
    return Math.min(Math.max(from + shareAcross(at.x / size()[0]) * (to - from), from), to);
  }
  steer(svg, on, placeOf, (dx) => show(from - (dx / svg.clientWidth) * (to - from), to - from), zoom);
  new ResizeObserver(draw).observe(svg);
  return { load, draw, zoom, reveal, whole: () => show(first, last - first) };
}

function addCalculation(parent, [title, columns, rows, lines]) {
  const block = add(parent, "div");
  add(block, "h4", {}, title);
  const table = add(block, "table");
  const classes = columns.map((name, i) => (name && rows.every((row) => /^[≥≤ ]*[-\d.,∞]*$/.test(row[i])) ? "n" : ""));
  if (columns.some(Boolean)) {
    const head = add(add(table, "thead"), "tr");
    columns.forEach((name, i) => add(head, "th", { class: classes[i] }, name));
  }
  for (const cells of rows) {
    const row = add(table, "tr", { class: cells.includes("FAILS") ? "fails" : cells[0] === "Total" ? "total" : "" });
    cells.forEach((text, i) => add(row, "td", { class: classes[i] }, text));
  }
  lines.forEach((line) => add(block, "p", {}, line));
}

return { LEFT, add, addCalculation, chainageAxis, makeLongSection, makeMap, pathOf, readRoad, rule, typeOf, words };
})();
