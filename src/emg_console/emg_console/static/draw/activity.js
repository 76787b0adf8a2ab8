// Where the muscles work: petals for a ring, bars for loose channels, and maps for a grid.

import { capital } from "../words.js";
import { between, clamp } from "./geometry.js";
import { Surface } from "./surface.js";

// Ever lighter, so that it reads without colour vision.
const RAMP = [
  [17, 26, 56],
  [37, 76, 190],
  [20, 160, 190],
  [140, 220, 130],
  [255, 245, 150],
];
const SHADES = Array.from({ length: 101 }, (_, value) => {
  const place = Math.min(4 * (value / 100) ** 0.7, 3.999);
  return `rgb(${between(RAMP[Math.floor(place)], RAMP[Math.floor(place) + 1], place % 1).map(Math.round)})`;
});
const [TRACK, FILL, OUTLINE] = ["#e6ebf3", "#2563eb", "#111a2e"];
const WIDEST_BAR = 72;

/** `shape(index, percent)` makes the path of one channel. `trained` is drawn as outlines. */
function drawChannels(context, shape, values, trained) {
  const paint = (index, value, colour) => {
    context.beginPath();
    shape(index, value);
    context.fillStyle = colour;
    context.fill();
  };
  Object.assign(context, {
    strokeStyle: OUTLINE,
    lineWidth: values.length > 16 ? 1 : 2.5,
    lineJoin: "round",
  });
  values.forEach((value, index) => {
    paint(index, 100, TRACK);
    paint(index, value, FILL);
    if (!trained) return;
    paint(index, trained[index], "transparent");
    context.stroke();
  });
}

function drawRing(surface, values, numbers, trained) {
  const { context, width, height } = surface;
  const outer = Math.max(10, Math.min(width, height) / 2 - 15);
  const [inner, step] = [outer * 0.3, (2 * Math.PI) / values.length];
  const middle = (index) => index * step - Math.PI / 2;
  const petal = (index, value) => {
    const [from, to] = [middle(index) - step * 0.44, middle(index) + step * 0.44];
    context.arc(width / 2, height / 2, inner + ((outer - inner) * value) / 100, from, to);
    context.arc(width / 2, height / 2, inner, to, from, true);
    context.closePath();
  };
  drawChannels(context, petal, values, trained);
  numbers.forEach((number, index) => {
    if (index % Math.ceil(values.length / 16) || !number) return;
    const [x, y] = [Math.cos, Math.sin].map((part) => part(middle(index)) * (outer + 9));
    surface.text(number, width / 2 + x, height / 2 + y, { size: 11 });
  });
}

function drawBars(surface, values, numbers, trained) {
  const { context, width } = surface;
  const [step, floor] = [Math.min(WIDEST_BAR, width / values.length), surface.height - 18];
  const x = (place) => (width - step * values.length) / 2 + place * step;
  const bar = (index, value) =>
    context.rect(x(index + 0.1), floor, step * 0.8, ((2 - floor) * value) / 100);
  drawChannels(context, bar, values, trained);
  numbers.forEach((number, index) => {
    if (index % Math.ceil(24 / step) === 0)
      surface.text(number, Math.max(5, x(index + 0.5)), floor + 10, { size: 11 });
  });
}

const drawingFor = (kind, count) => (kind === "ring" && count > 2 ? drawRing : drawBars);

function drawCentre(context, x, y) {
  context.beginPath();
  context.arc(x, y, 4, 0, 2 * Math.PI);
  Object.assign(context, { fillStyle: "#fff", strokeStyle: "#111a2e", lineWidth: 2 });
  context.fill();
  context.stroke();
}

function drawMaps(surface, maps) {
  const { context } = surface;
  const [slot, room] = [surface.width / maps.length, surface.height - 20];
  const cell = Math.min(
    ...maps.map(({ values }) => Math.min((slot - 10) / values[0].length, room / values.length)),
  );
  maps.forEach(({ name, values, centres }, index) => {
    const left = slot * (index + 0.5) - (cell * values[0].length) / 2;
    const top = (room - cell * values.length) / 2;
    const [x, y] = [left, top].map((start) => (place) => Math.round(start + place * cell));
    values.forEach((line, row) =>
      line.forEach((value, column) => {
        context.fillStyle = SHADES[value];
        context.fillRect(x(column), y(row), x(column + 1) - x(column), y(row + 1) - y(row));
      }),
    );
    for (const [row, column] of centres)
      drawCentre(context, left + (column + 0.5) * cell, top + (row + 0.5) * cell);
    surface.text(
      capital(name),
      slot * (index + 0.5),
      (room + cell * maps[0].values.length) / 2 + 12,
      { size: 11 },
    );
  });
}

export function activityPlot() {
  const surface = new Surface("Muscle activity at each electrode");
  const render = surface.painter((activity) => {
    if (!activity) return;
    const { kind, maps, numbers } = activity;
    if (!numbers.length) drawMaps(surface, maps);
    else drawingFor(kind, numbers.length)(surface, maps[0].values.flat(), numbers);
  });
  return { element: surface.element, render };
}

export function patternPlot() {
  const surface = new Surface("The present pattern of the muscles, over the learned one");
  const percents = (shares) => shares?.map((share) => 100 * clamp(share, 0, 1));
  const render = surface.painter((pattern, trained, kind) => {
    if (!pattern?.length) return;
    const numbers = pattern.map((_, index) => index + 1);
    drawingFor(kind, pattern.length)(surface, percents(pattern), numbers, percents(trained));
  });
  return { element: surface.element, render };
}
