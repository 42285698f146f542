// Draws the schedule. Users' text reaches the page only through textContent or `plain`.
"use strict";

const MOST_BOXES = 8000; // of a kind, at once. Beyond that, neighbours in a lane are drawn as one.
const MOST_LABELS = 600;
const MOST_MARKED = 400;
const LETTER = 7.5; // pixels, in a label
const LINE = 12;
const UNIT_HEIGHT = 24; // the least pixels for a lane of height 1
const [LEFT, RIGHT, TOP, HEIGHT, COLOUR, ORDER, LATE] = [0, 1, 2, 3, 4, 5, 6];

const element = (id) => document.getElementById(id);
const data = JSON.parse(element("data").textContent);
const chart = element("chart");
const names = data.details[0][1];
const orders = data.orders ?? names;
const numbers = data.steps.map((_, number) => number);
const stepsOf = new Map();
data.steps.forEach((step, number) => {
  if (!stepsOf.has(step[ORDER])) stepsOf.set(step[ORDER], []);
  stepsOf.get(step[ORDER]).push(number);
});

const boxes = [...data.steps, ...data.setups];
const first = boxes.reduce((least, box) => Math.min(least, box[LEFT]), boxes.length ? Infinity : 0);
const last = boxes.reduce((most, box) => Math.max(most, box[RIGHT]), first);
const margin = (last - first) / 100 || 1;
const whole = [first - margin, last + margin];
const [, lastTop, lastHeight] = data.lanes.at(-1);
const depth = lastTop + lastHeight;

let kept = []; // the steps of the order that was clicked or found
let hovered = -1;
let waiting = 0;

// plotly reads its texts as markup, in which these entities stand for themselves.
const plain = (text) => text.replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/>/g, "&gt;");
const shortened = (text, length) => (text.length > length ? `${text.slice(0, length - 1)}\u2026` : text);
const onAxis = (x) => (data.axis.dated ? new Date(x).toISOString().slice(0, -1) : x);
const axes = () => chart._fullLayout;
const view = () => (axes() ? axes().xaxis.range.map((x) => axes().xaxis.r2l(x)) : whole);
const pixels = () => axes()?.xaxis._length ?? innerWidth - 300;

function inView(box, [from, to]) {
  const more = (to - from) / 2; // for what a drag brings in
  return box[RIGHT] >= from - more && box[LEFT] <= to + more;
}

// Boxes of under two pixels join their neighbour in the lane, if there are too many to draw.
function thinned(all, range) {
  const shown = all.filter((box) => inView(box, range));
  if (shown.length <= MOST_BOXES) return shown;
  const width = ((range[1] - range[0]) / pixels()) * Math.max(2, (data.lanes.length * pixels()) / MOST_BOXES);
  const latest = new Map();
  const merged = [];
  for (const box of shown) {
    const lane = data.lanes.findLast(([, top]) => top <= box[TOP] + 1e-3) ?? data.lanes[0];
    const before = latest.get(lane);
    if (before && box[RIGHT] - before[LEFT] < width) {
      const floor = Math.max(before[TOP] + before[HEIGHT], box[TOP] + box[HEIGHT]);
      before[TOP] = Math.min(before[TOP], box[TOP]);
      before[HEIGHT] = floor - before[TOP];
      before[RIGHT] = Math.max(before[RIGHT], box[RIGHT]);
      before[LATE] ||= box[LATE];
    } else {
      merged.push([...box]);
      latest.set(lane, merged.at(-1));
    }
  }
  return merged;
}

function bars(name, shown, marker) {
  return {
    type: "bar",
    orientation: "h",
    name: plain(shortened(name ?? "", 32)),
    showlegend: name !== null,
    base: shown.map((box) => onAxis(box[LEFT])),
    x: shown.map((box) => box[RIGHT] - box[LEFT]),
    y: shown.map((box) => box[TOP] + box[HEIGHT] / 2),
    width: shown.map((box) => box[HEIGHT]),
    hoverinfo: "skip",
    marker,
  };
}

function labels(range) {
  const across = pixels() / (range[1] - range[0]);
  const down = (axes()?.yaxis._length ?? innerHeight - 150) / depth;
  const ends = (step) => [Math.max(step[LEFT], range[0]), Math.min(step[RIGHT], range[1])];
  const room = (step) => Math.floor(((ends(step)[1] - ends(step)[0]) * across) / LETTER);
  const fits = (number) => room(data.steps[number]) >= Math.min(orders[number].length, 6);
  const shown = numbers.filter((number) => data.steps[number][HEIGHT] * down >= LINE - 2 && fits(number));
  shown.length = Math.min(shown.length, MOST_LABELS);
  const steps = shown.map((number) => data.steps[number]);
  const label = (number, most) => (names[number].length <= most ? names[number] : shortened(orders[number], most));
  return {
    type: "scatter",
    mode: "text",
    showlegend: false,
    hoverinfo: "skip",
    textfont: { size: 11, color: "#111" },
    x: steps.map((step) => onAxis((ends(step)[0] + ends(step)[1]) / 2)),
    y: steps.map((step) => step[TOP] + step[HEIGHT] / 2),
    text: shown.map((number) => plain(label(number, room(data.steps[number])))),
  };
}

function traces(range) {
  const steps = thinned(data.steps, range);
  const edge = { color: "#fff", width: steps.length > 1500 ? 0 : 0.8 };
  const hatched = { color: "#f2f2f2", pattern: { shape: "/", size: 5, fgcolor: "#999", bgcolor: "#f2f2f2" } };
  const framed = { color: "rgba(0,0,0,0)", line: { color: data.alarm, width: steps.length > 1500 ? 0.8 : 2 } };
  const coloured = data.colours.map(([color, name], kind) =>
    bars(name, steps.filter((step) => step[COLOUR] === kind), { color, opacity: 0.85, line: edge }),
  );
  return [
    ...coloured,
    bars("setup", thinned(data.setups, range), hatched),
    bars("break", thinned(data.breaks, range), { color: "rgba(115,115,128,0.45)" }),
    bars("late", steps.filter((step) => step[LATE]), framed),
    labels(range),
  ];
}

const layout = {
  barmode: "overlay",
  dragmode: "pan",
  hovermode: false,
  height: Math.max(Math.min(innerHeight - 75, 150 + 110 * depth), 90 + UNIT_HEIGHT * depth),
  margin: { t: 50, r: 20, b: 20, l: 40 },
  legend: { itemclick: false, itemdoubleclick: false },
  xaxis: {
    type: data.axis.dated ? "date" : "linear",
    range: whole.map(onAxis),
    side: "top",
    title: { text: plain(data.axis.title) },
    automargin: true,
    zeroline: false,
  },
  yaxis: {
    range: [depth + 0.2, -0.2],
    fixedrange: true,
    tickvals: data.lanes.map(([, top, height]) => top + height / 2),
    ticktext: data.lanes.map(([name]) => plain(shortened(name, 32))),
    automargin: true,
    showgrid: false,
    zeroline: false,
  },
};
const config = {
  scrollZoom: true,
  responsive: true,
  displaylogo: false,
  doubleClick: false,
  modeBarButtons: [["zoom2d", "pan2d", "zoomIn2d", "zoomOut2d", "toImage"]],
};

// The marks lie over the chart, since drawing all of that again for each would be slow.
function mark() {
  const { xaxis, yaxis } = axes();
  const marked = new Set([...kept, ...(hovered < 0 ? [] : stepsOf.get(data.steps[hovered][ORDER]))]);
  const frames = [...marked].slice(0, MOST_MARKED).flatMap((number) => {
    const step = data.steps[number];
    const [left, right] = [Math.max(xaxis.l2p(step[LEFT]), 0), Math.min(xaxis.l2p(step[RIGHT]), xaxis._length)];
    if (left > right) return [];
    const frame = document.createElement("div");
    frame.className = "mark";
    frame.style.cssText = `position: absolute; pointer-events: none; outline: 3px solid #000; box-shadow: 0 0 0 6px #ff0;
      left: ${xaxis._offset + left}px; width: ${Math.max(right - left, 1)}px;
      top: ${yaxis._offset + yaxis.l2p(step[TOP])}px; height: ${yaxis.l2p(step[HEIGHT]) - yaxis.l2p(0)}px`;
    return [frame];
  });
  chart.querySelectorAll(".mark").forEach((frame) => frame.remove());
  chart.append(...frames);
}

// The nearest within three pixels, so that one of no width can be found too.
function stepAt(event) {
  const { xaxis, yaxis } = axes();
  const corner = chart.getBoundingClientRect();
  const across = event.clientX - corner.left - xaxis._offset;
  const [x, y] = [xaxis.p2l(across), yaxis.p2l(event.clientY - corner.top - yaxis._offset)];
  let [best, nearest] = [-1, xaxis.p2l(3) - xaxis.p2l(0)];
  data.steps.forEach((step, number) => {
    const distance = Math.max(step[LEFT] - x, x - step[RIGHT]);
    if (distance < nearest && step[TOP] <= y && y <= step[TOP] + step[HEIGHT]) [best, nearest] = [number, distance];
  });
  return across < 0 || across > xaxis._length ? -1 : best;
}

function showDetails(event) {
  const table = element("details");
  table.hidden = hovered < 0;
  table.replaceChildren();
  for (const [heading, cells] of hovered < 0 ? [] : data.details) {
    if (cells[hovered] === "") continue;
    const row = table.insertRow();
    row.appendChild(document.createElement("th")).textContent = heading;
    row.insertCell().textContent = shortened(cells[hovered], 300);
  }
  const beside = (at, size, room) => `${Math.max(at + 14 + size > room ? at - 14 - size : at + 14, 0)}px`;
  table.style.left = beside(event.clientX, table.offsetWidth, innerWidth);
  table.style.top = beside(event.clientY, table.offsetHeight, innerHeight);
}

function find(text) {
  const wanted = text.trim().toLowerCase();
  const starts = (number) => `${names[number]}/`.toLowerCase().startsWith(`${wanted}/`);
  const found = wanted ? (numbers.find(starts) ?? names.findIndex((name) => name.toLowerCase().includes(wanted))) : -1;
  kept = found < 0 ? [] : stepsOf.get(data.steps[found][ORDER]);
  element("found").textContent = found < 0 ? (wanted ? "Not found" : "") : `${names[found]}: ${kept.length} marked`;
  if (found < 0) return mark();
  const from = kept.reduce((least, number) => Math.min(least, data.steps[number][LEFT]), Infinity);
  const to = kept.reduce((most, number) => Math.max(most, data.steps[number][RIGHT]), from);
  const more = (to - from) / 3 || margin;
  zoomTo([from - more, to + more]);
}

const zoomTo = (range) => Plotly.relayout(chart, { "xaxis.range": range.map(onAxis) });
const draw = () => Plotly.react(chart, traces(view()), layout, config).then(mark);

Plotly.newPlot(chart, traces(whole), layout, config).then(() => {
  chart.style.position = "relative";
  chart.on("plotly_relayouting", () => chart.querySelectorAll(".mark").forEach((frame) => frame.remove()));
  chart.on("plotly_relayout", () => {
    clearTimeout(waiting);
    waiting = setTimeout(draw, 60);
  });
  chart.addEventListener("mousemove", (event) => {
    hovered = event.buttons ? -1 : stepAt(event);
    showDetails(event);
    mark();
  });
  chart.addEventListener("mouseleave", (event) => {
    hovered = -1;
    showDetails(event);
    mark();
  });
  chart.addEventListener("click", (event) => {
    const number = stepAt(event);
    kept = number < 0 ? [] : stepsOf.get(data.steps[number][ORDER]);
    mark();
  });
  chart.on("plotly_doubleclick", () => zoomTo(whole));
  element("find").addEventListener("input", (event) => find(event.target.value));
  document.body.dataset.drawn = data.steps.length;
});
