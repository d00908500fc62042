// What must answer the mouse at once: the map, the long section, the chosen chainage, and dropped files.
const roadwalls = (() => {
const { add, addCalculation, words } = pictures;
const byId = (id) => document.getElementById(id);
const tell = (message) => Quasar.Notify.create({ message, type: "negative", multiLine: true, closeBtn: "Close", timeout: 0 });

async function ask(path, options) {
  const answer = await fetch(path, options).catch(() => {
    throw new Error("roadwalls does not answer, or the file cannot be read. If its window was closed, start it again: your project is saved.");
  });
  if (!answer.ok) throw new Error((await answer.json().catch(() => ({}))).detail ?? `roadwalls refused this (${answer.status}).`);
  return answer.json();
}

// The server may call before Vue has drawn the element.
async function element(id) {
  for (let tries = 0; !byId(id) && tries < 100; tries++) await new Promise((resolve) => setTimeout(resolve, 20));
  return byId(id);
}

function addButton(parent, text, act, label = text) {
  return Object.assign(add(parent, "button", { type: "button", "aria-label": label }, text), { onclick: act });
}

function addZoom(tools, views, after = () => {}) {
  for (const [text, by, label] of [["+", 0.5, "Zoom in"], ["−", 2, "Zoom out"]])
    addButton(tools, text, () => { views().forEach((view) => view.zoom(by)); after(); }, label);
  addButton(tools, "Whole road", () => views().forEach((view) => view.whole()));
}

let surveyMap = null;
async function showSurvey() {
  const [data, holder] = [await ask("survey"), await element("survey")];
  if (!holder) return;
  if (!data) return holder.replaceChildren(Object.assign(document.createElement("p"), { textContent: "The road will show here, on its ground." }));
  if (!holder.querySelector("svg")) {
    holder.replaceChildren();
    addZoom(add(holder, "div", { class: "tools" }), () => [surveyMap]);
    surveyMap = pictures.makeMap(addSvg(add(holder, "div", { class: "map" }), "The road on its ground"), { wheelZooms: true });
  }
  surveyMap.load(pictures.readRoad(data));
}

function addSvg(parent, label, attributes = {}) {
  const svg = parent.appendChild(document.createElementNS("http://www.w3.org/2000/svg", "svg"));
  for (const [name, value] of Object.entries({ role: "img", "aria-label": label, ...attributes })) svg.setAttribute(name, value);
  return svg;
}

let road = null, views = [], isMarking = false, wanted = null, isAsking = false;
const redraw = () => views.forEach((view) => view.draw());
const reveal = (centre) => road.cursor !== null && views.forEach((view) => view.reveal(road.cursor, centre));

function setMarking(on) {
  isMarking = on;
  byId("road").classList.toggle("marking", on);
  byId("mark").setAttribute("aria-pressed", on);
  byId("hint").textContent = on ? "Drag along the road or the long section." : "";
}

function stopMarking() {
  if (!byId("mark")) return;
  road.marking = null;
  setMarking(false);
  redraw();
}

function buildViews(holder, detail) {
  const on = {
    wheelZooms: true,
    choose: (distance, index) => goTo(index ? { panel: road.panels[index].name } : { distance }),
    isMarking: (event) => isMarking || event.shiftKey,
    marking(from, to, isDone) {
      road.marking = [Math.min(from, to), Math.max(from, to)];
      redraw();
      if (isDone) emitEvent("marked", ...road.marking);
    },
  };
  const tools = add(holder, "div", { class: "tools" });
  addButton(tools, "Mark a stretch", () => setMarking(!isMarking)).id = "mark";
  add(tools, "span", { id: "hint" });
  add(tools, "span", { id: "legend", class: "legend" });
  const colour = add(tools, "select", { id: "colour", "aria-label": "Colour by" });
  ["status", "height", "type"].forEach((name) => add(colour, "option", { value: name }, `By ${name}`));
  colour.onchange = () => { colour.blur(); paint(); };
  addZoom(tools, () => views, () => reveal(true));
  const map = addSvg(add(holder, "div", { class: "map" }), "Map", { id: "map" });
  const long = addSvg(holder, "Long section", { id: "long", class: "chart" });
  views = [pictures.makeMap(map, on), pictures.makeLongSection(long, on, () => [long.clientWidth, long.clientHeight])];

  const bar = add(detail, "div", { class: "tools" });
  addButton(bar, "←", () => walk(-1), "Back one station");
  const chainage = add(bar, "input", { id: "chainage", "aria-label": "Chainage", size: 9 });
  chainage.onchange = () => { goTo({ chainage: chainage.value }); chainage.blur(); };
  addButton(bar, "→", () => walk(1), "Forward one station");
  add(bar, "span", { class: "note" }, "The arrow keys move one station; with Shift, ten.");
  add(detail, "div", { id: "detail" });
}

function paint() {
  road.scheme = byId("colour").value;
  road.drawLegend(byId("legend"));
  views.forEach((view) => view.load(road));
}

async function showRoad() {
  const [data, holder] = [await ask("road"), await element("road")];
  if (!holder) return;
  const isNew = !holder.querySelector("svg"), cursor = isNew ? null : road.cursor;
  if (isNew) buildViews(holder, byId("section"));
  road = Object.assign(pictures.readRoad(data), { bands: data.marked, cursor });
  paint();
  const tallest = road.panels.reduce((most, panel) => (panel.height > (most?.height ?? 0) ? panel : most), null);
  await goTo(cursor === null && tallest ? { panel: tallest.name } : { distance: cursor ?? 0 });
}

// A key that is held down asks faster than sections are drawn, so only the latest is asked for.
async function goTo(place) {
  wanted = place;
  if (isAsking) return;
  isAsking = true;
  while (wanted) {
    const asked = wanted;
    try {
      const section = await ask(`section?${new URLSearchParams(asked)}`);
      if (wanted === asked) showSection(section, asked.panel);
    } catch (error) {
      tell(error.message);
    }
    if (wanted === asked) wanted = null;
  }
  isAsking = false;
}

function showSection(section, name) {
  Object.assign(road, { cursor: section.distance, chosen: road.panels.find((panel) => panel.name === name) ?? null });
  reveal(false);
  byId("chainage").value = section.chainage;
  const detail = byId("detail");
  const opened = new Set([...detail.querySelectorAll("details[open]")].map((each) => each.dataset.name));
  const fold = (parent, name, title) => {
    const details = Object.assign(add(parent, "details", { "data-name": name }), { open: opened.has(name) });
    add(details, "summary", {}, title);
    return details;
  };
  detail.replaceChildren();
  // The server has escaped every text in a picture.
  add(detail, "div").innerHTML = section.views[0];
  if (!section.works.length) add(detail, "p", {}, "There is no wall here, and no cut deep enough to check.");
  for (const work of section.works) {
    add(add(detail, "h3", {}, `${work.title} `), "span", { class: `tag ${work.status}` }, words(work.status));
    add(detail, "p", {}, work.why.join(" "));
    if (!work.calculation.length) continue;
    const calculation = fold(detail, work.title.split(":")[0], "Calculation");
    add(calculation, "div").innerHTML = work.views.join("");
    work.calculation.forEach((table) => addCalculation(calculation, table));
  }
  if (section.views[1]) add(fold(detail, "slips", "The whole slope, with its critical slips"), "div").innerHTML = section.views[1];
}

function walk(steps) {
  const stations = road.stations, at = road.cursor ?? 0;
  const next = steps > 0 ? stations.findIndex((each) => each > at + 0.002) : stations.findLastIndex((each) => each < at - 0.002);
  if (next < 0) return;
  road.cursor = stations[Math.min(Math.max(next + steps - Math.sign(steps), 0), stations.length - 1)];
  reveal(false);
  goTo({ distance: road.cursor });
}

// In the capturing phase, since a row of tabs would otherwise take the arrows for itself.
window.addEventListener("keydown", (event) => {
  if (!byId("map")?.clientWidth || event.target.matches("input, select, textarea") || document.querySelector(".q-dialog")) return;
  const way = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  if (event.key === "Escape") stopMarking();
  if (!way || event.altKey || event.ctrlKey) return;
  event.preventDefault();
  event.stopPropagation();
  walk(way * (event.shiftKey ? 10 : 1));
}, true);

async function upload(files) {
  if (!files.length) return;
  const notice = Quasar.Notify.create({ group: false, timeout: 0, spinner: true, message: "Copying" });
  try {
    await ask("drop", { method: "POST", body: JSON.stringify(Object.fromEntries(files.map((file) => [file.name, file.size]))) });
    for (const file of files) {
      notice({ message: `Copying ${file.name}` });
      await ask(`drop?${new URLSearchParams({ name: file.name })}`, { method: "PUT", body: file });
    }
    await ask("drop/done", { method: "POST" });
    byId("step-files")?.click();
  } catch (error) {
    tell(error.message);
  }
  notice();
}

function chooseFiles() {
  const input = Object.assign(document.createElement("input"), { type: "file", multiple: true });
  input.onchange = () => upload([...input.files]);
  input.click();
}

// A box is saved when it is left, so the browser asks before closing on one that is still being typed in.
let isTyping = false;
for (const name of ["input", "change", "focusout"]) window.addEventListener(name, (event) => (isTyping = name === "input" && event.target.matches("input[data-key]")), true);
window.addEventListener("beforeunload", (event) => isTyping && event.preventDefault());

window.addEventListener("dragover", (event) => event.preventDefault());
window.addEventListener("drop", (event) => {
  if (!event.dataTransfer.files.length) return;
  event.preventDefault();
  if ([...event.dataTransfer.items].some((item) => item.webkitGetAsEntry()?.isDirectory)) tell("Open the folder, and drop its files.");
  else upload([...event.dataTransfer.files]);
});

return { chooseFiles, goTo, showRoad, showSurvey, stopMarking };
})();
