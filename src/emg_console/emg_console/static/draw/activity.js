// Where the muscles work: petals for a ring, bars for loose channels, and maps for a grid.

import { capital } from "../words.js";
import { between } from "./geometry.js";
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
const [TRACK, FILL] = ["#e6ebf3", "#2563eb"];

function drawRing(surface, values, numbers) {
  const { context, width, height } = surface;
  const outer = Math.max(10, Math.min(width, height) / 2 - 15);
  const [inner, step] = [outer * 0.3, (2 * Math.PI) / values.length];
  const petal = (middle, radius, colour) => {
    const [from, to] = [middle - step * 0.44, middle + step * 0.44];
    context.beginPath();
    context.arc(width / 2, height / 2, radius, from, to);
    context.arc(width / 2, height / 2, inner, to, from, true);
    context.fillStyle = colour;
    context.fill();
  };
  values.forEach((value, index) => {
    const middle = index * step - Math.PI / 2;
    petal(middle, outer, TRACK);
    petal(middle, inner + ((outer - inner) * value) / 100, FILL);
    if (index % Math.ceil(values.length / 16) || !numbers[index]) return;
    const [x, y] = [Math.cos(middle), Math.sin(middle)].map((part) => part * (outer + 9));
    surface.text(numbers[index], width / 2 + x, height / 2 + y, { size: 11 });
  });
}

function drawBars(surface, values, numbers) {
  const { context, width } = surface;
  const [step, height] = [width / values.length, surface.height - 18];
  values.forEach((value, index) => {
    context.fillStyle = TRACK;
    context.fillRect((index + 0.1) * step, 0, step * 0.8, height);
    context.fillStyle = FILL;
    context.fillRect((index + 0.1) * step, height, step * 0.8, (-height * value) / 100);
    if (index % Math.ceil(24 / step) === 0)
      surface.text(numbers[index], Math.max(5, (index + 0.5) * step), height + 10, { size: 11 });
  });
}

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
    else (kind === "ring" ? drawRing : drawBars)(surface, maps[0].values.flat(), numbers);
  });
  return { element: surface.element, render };
}
