
"use strict";

const ROLES = ["links", "backup", "sites", "marked"];
const MOST_ZOOM = 512;
const map = document.getElementById("map");
const all = (selector) => [...document.querySelectorAll(selector)];

/** The links or sites that a switch or a row lists for one role. */
const itemsOf = (control, role) =>
  (control.dataset[role]?.split(" ") ?? []).map((id) => document.getElementById(id));

/** One result is shown at a time, since two would be lit alike. */
function setUpSwitches() {
  const switches = all(".result input");
  const show = (chosen) => {
    for (const item of all("#map .lit")) item.classList.remove("lit", ...ROLES);
    for (const each of switches) {
      each.checked &&= each === chosen;
      each.closest(".result").classList.toggle("on", each.checked);
      document.getElementById(`legend-${each.name}`)?.toggleAttribute("hidden", !each.checked);
    }
    if (!map) return;
    for (const role of chosen.checked ? ROLES : []) {
      for (const item of itemsOf(chosen, role)) item.classList.add("lit", role);
    }
    map.append(...all("#map .marked")); // in front of their neighbours
    map.classList.toggle("dimmed", map.querySelector(".link.lit") !== null);
    uncoverMarkedNames();
  };
  for (const each of switches) each.addEventListener("change", () => show(each));
}

/** A marked site is named at any zoom, so the names beneath its own give way. */
function uncoverMarkedNames() {
  for (const site of all("#map .covered")) site.classList.remove("covered");
  const boxOf = (site) => site.querySelector("text").getBoundingClientRect();
  const meet = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
  const forced = [];
  const covered = [];
  const marked = all("#map .marked:not(.unnamed)").map(boxOf);
  for (const site of all("#map .marked.unnamed")) {
    const box = boxOf(site);
    if ([...marked, ...forced].some((other) => meet(box, other))) covered.push(site);
    else forced.push(box);
  }
  for (const site of forced.length ? all("#map .site:not(.marked, .unnamed)") : []) {
    const box = boxOf(site);
    if (forced.some((other) => meet(box, other))) covered.push(site);
  }
  for (const site of covered) site.classList.add("covered");
}

/** A row lights its links under the pointer, and for as long as it has the focus. */
function setUpRows() {
  const point = (row) => {
    for (const item of all(".pointed")) item.classList.remove("pointed");
    if (!row?.matches(".pointer")) return;
    const items = ROLES.flatMap((role) => itemsOf(row, role));
    for (const item of [row, ...items]) item.classList.add("pointed");
  };
  for (const row of all(":is(tr, li):is([data-links], [data-sites], [data-marked])")) {
    row.classList.add("pointer");
    row.tabIndex = 0;
    row.addEventListener("pointerenter", () => point(row));
    row.addEventListener("pointerleave", () => point(document.activeElement));
    row.addEventListener("focus", () => point(row));
    row.addEventListener("blur", () => point(null));
  }
}

function setUpZoom() {
  const { width, height } = map.viewBox.baseVal;
  const sites = all("#map .site");
  const view = { x: 0, y: 0, zoom: 1 };
  const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
  const under = (event) =>
    new DOMPoint(event.clientX, event.clientY).matrixTransform(map.getScreenCTM().inverse());

  function panBy(x, y) {
    view.x = clamp(view.x + x, 0, width - width / view.zoom);
    view.y = clamp(view.y + y, 0, height - height / view.zoom);
    map.setAttribute("viewBox", `${view.x} ${view.y} ${width / view.zoom} ${height / view.zoom}`);
  }

  function zoomBy(factor, fixed) {
    fixed ??= { x: view.x + width / view.zoom / 2, y: view.y + height / view.zoom / 2 };
    const zoom = clamp(view.zoom * factor, 1, MOST_ZOOM);
    const share = 1 - view.zoom / zoom;
    view.zoom = zoom;
    panBy((fixed.x - view.x) * share, (fixed.y - view.y) * share);
    map.style.setProperty("--unit", 1 / zoom);
    map.classList.toggle("zoomed", zoom > 1);
    for (const site of sites) site.classList.toggle("unnamed", site.dataset.zoom > zoom);
    uncoverMarkedNames();
  }

  for (const button of all(".zoom button")) {
    button.addEventListener("click", () => zoomBy(button.dataset.factor));
  }
  map.addEventListener("dblclick", (event) => zoomBy(2, under(event)));
  map.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return; // the wheel alone scrolls the page
    event.preventDefault();
    zoomBy(Math.exp(clamp(-event.deltaY, -40, 40) / 100), under(event));
  });

  let grabbed = null;
  map.addEventListener("pointerdown", (event) => {
    if (view.zoom === 1 || event.button !== 0) return;
    grabbed = under(event);
    map.setPointerCapture(event.pointerId);
  });
  map.addEventListener("lostpointercapture", () => (grabbed = null));
  map.addEventListener("pointermove", (event) => {
    if (grabbed) panBy(grabbed.x - under(event).x, grabbed.y - under(event).y);
  });

  map.tabIndex = 0;
  map.parentElement.addEventListener("keydown", (event) => {
    const step = 80 / view.zoom;
    const factor = { "+": 2, "=": 2, "-": 0.5, 0: 0 }[event.key];
    const move = {
      ArrowLeft: [-step, 0],
      ArrowRight: [step, 0],
      ArrowUp: [0, -step],
      ArrowDown: [0, step],
    }[event.key];
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (factor !== undefined) zoomBy(factor);
    else if (move && view.zoom > 1) panBy(...move);
    else return;
    event.preventDefault();
  });
}

document.documentElement.classList.add("scripted");
setUpSwitches();
if (map) {
  setUpRows();
  setUpZoom();
}
