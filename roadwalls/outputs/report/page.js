const { LEFT, add, addCalculation, chainageAxis, pathOf, rule, typeOf, words } = pictures;
const byId = (id) => document.getElementById(id);
const data = pictures.readRoad(JSON.parse(byId("data").textContent));
const { panels, types, number } = data;
const CHART_WIDTH = 1130;

const on = { choose: (_, index) => index && choose(panels[index]) };
const views = [pictures.makeMap(byId("map"), on), pictures.makeLongSection(byId("long"), on, () => [CHART_WIDTH, 290])];
const revealChosen = (centre) => views.forEach((view) => view.reveal((data.chosen.start + data.chosen.end) / 2, centre));

function drawMoves([chainages, shifts, lifts]) {
  const svg = byId("moves"), length = chainages.at(-1) - chainages[0];
  const most = Math.ceil(Math.max(...shifts.map(Math.abs), ...lifts.map(Math.abs), 0.1));
  const xs = chainages.map((_, i) => LEFT + (i / (chainages.length - 1)) * (CHART_WIDTH - LEFT));
  svg.setAttribute("viewBox", `0 0 ${CHART_WIDTH} 170`);
  chainageAxis(svg, CHART_WIDTH, chainages, xs, Math.abs(length), 150);
  [-1, 0, 1].forEach((way) => rule(svg, CHART_WIDTH, 85 - 60 * way, `${way * most} m`));
  [[shifts, "line"], [lifts, "second"]].forEach(([values, name]) => add(svg, "path", { class: name, d: pathOf(xs, values.map((value) => 85 - (60 * value) / most)) }));
  add(svg, "text", { x: LEFT, y: 12 }, "Shift to the right (solid) and change of level (dashed)");
}

let rowsShown = 200;
function drawTable() {
  const wanted = byId("search").value.toLowerCase().split(/\s+/), [status, type] = [byId("status").value, byId("type").value];
  const cellsOf = (p) => [p.name, p.side, p.from, p.to, p.length.toFixed(1), typeOf(p), p.height?.toFixed(2) ?? "", p.slip?.toFixed(2) ?? "", words(p.status)];
  const found = panels.filter((p) => (!status || p.status === status) && (!type || p.type === type) && wanted.every((word) => cellsOf(p).join(" ").toLowerCase().includes(word)));
  const body = byId("panels").tBodies[0];
  body.replaceChildren();
  for (const panel of found.slice(0, rowsShown)) {
    const row = add(body, "tr", { "data-panel": panel.index, tabindex: 0, class: panel === data.chosen ? "chosen" : "" });
    [...cellsOf(panel), number(panel.cost)].forEach((text, i) =>
      i === 8 ? add(add(row, "td"), "span", { class: `tag ${panel.status}` }, text) : add(row, "td", { class: [4, 6, 7, 9].includes(i) ? "n" : "" }, text));
    row.onclick = () => choose(panel);
    row.onkeydown = (event) => event.key === "Enter" && choose(panel);
  }
  byId("count").textContent = `${number(found.length)} panels, ${number(found.reduce((sum, panel) => sum + panel.length, 0))} m`;
  byId("more").hidden = found.length <= rowsShown;
}

async function unpacked(chunk) {
  const bytes = Uint8Array.from(atob(chunk), (letter) => letter.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

async function choose(panel) {
  data.chosen = panel;
  revealChosen(false);
  for (const row of byId("panels").tBodies[0].rows) row.classList.toggle("chosen", row.dataset.panel === String(panel.index));
  const packed = data.chunks[Math.floor(panel.index / data.chunk)], chunk = packed && (await unpacked(packed)), detail = byId("detail");
  if (data.chosen !== panel) return;
  detail.replaceChildren();
  const heading = add(detail, "h3", {}, `${panel.name}, ${panel.from} to ${panel.to}, ${panel.side}: ${typeOf(panel)} `);
  add(heading, "span", { class: `tag ${panel.status}` }, words(panel.status));
  if (!chunk) return add(detail, "p", {}, "This road is too long to carry every calculation. Plan this range alone, with road.from and road.to.");
  const own = chunk.panels[panel.index % data.chunk];
  own.why.forEach((line) => add(detail, "p", {}, line));
  add(detail, "div", { class: "two" }).innerHTML = own.svg;
  const calculation = add(detail, "div", { class: "calculation" });
  [...own.first, ...(chunk.designs[own.design] ?? []), ...own.last].forEach((table) => addCalculation(calculation, table));
}

function paint() {
  data.scheme = byId("colour").value;
  data.drawLegend(byId("legend"));
  views.forEach((view) => view.load(data));
}

async function followLink() {
  const panel = panels.find((each) => `#${each.name}` === location.hash);
  if (panel) await choose(panel).then(() => byId("detail").scrollIntoView());
  return panel;
}

for (const [id, names] of [["status", [...new Set(panels.map((panel) => panel.status))].sort()], ["type", types]]) {
  add(byId(id), "option", { value: "" }, `any ${id}`);
  names.forEach((name) => add(byId(id), "option", { value: name }, words(name)));
}
for (const id of ["search", "status", "type"]) byId(id).oninput = drawTable;
byId("more").onclick = () => { rowsShown += 500; drawTable(); };
byId("colour").onchange = paint;
byId("whole").onclick = () => views.forEach((view) => view.whole());
for (const [id, by] of [["closer", 0.5], ["further", 2]])
  byId(id).onclick = () => { views.forEach((view) => view.zoom(by)); if (data.chosen) revealChosen(true); };
window.onhashchange = followLink;
window.onbeforeprint = () => document.querySelectorAll("details").forEach((each) => (each.open = true));
paint();
drawTable();
if (data.moves) drawMoves(data.moves);
followLink().then((linked) => {
  const worst = document.querySelector("#attention a")?.textContent;
  if (!linked && panels.length) choose(panels.find((panel) => panel.name === worst) ?? panels[0]);
});
