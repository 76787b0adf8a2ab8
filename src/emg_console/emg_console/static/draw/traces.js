// Scrolling EMG traces. Each frame moves the picture along and draws only the new columns.

import { clamp } from "./geometry.js";
import { Surface } from "./surface.js";

const LONGEST_HISTORY = 1000;
const COLUMN_WIDTH = 2;
const MARGIN = 26;
const COLOURS = ["#2563eb", "#0e7490"];

export class TraceHistory {
  /** Each has a `scale`, and `extremes`: the lowest and highest value of each trace in % of it. */
  columns = [];
  /** How many columns there have ever been, and how often they were started afresh. */
  count = 0;
  starts = 0;
  newest = null;

  add(traces) {
    const before = this.newest;
    if (traces === before || (!traces && !before)) return;
    this.newest = traces ?? null;
    if (
      !traces ||
      !before ||
      traces.end < before.end ||
      traces.channels !== before.channels ||
      traces.envelope !== before.envelope
    ) {
      this.columns = [];
      this.starts += 1;
    }
    for (const extremes of traces?.columns ?? [])
      this.columns.push({ extremes, scale: traces.scale });
    this.count += traces?.columns.length ?? 0;
    if (this.columns.length > 2 * LONGEST_HISTORY)
      this.columns = this.columns.slice(-LONGEST_HISTORY);
  }
}

export function tracePlot(history) {
  const surface = new Surface("Live EMG, one trace for each channel");
  const { context } = surface;
  let drawn = {};

  function drawColumns(count, { scale, envelope }, traces) {
    const row = surface.height / traces;
    const columns = history.columns.slice(-count);
    // Where traces lie close, a full line for each would leave no white for activity to show on.
    const thinnest = Math.min(1 / surface.ratio, row / 12);
    // An envelope stands on the foot of its row, and raw EMG swings about the middle.
    const [zero, height] = envelope ? [0.95, 0.88] : [0.5, 0.56];
    for (let trace = 0; trace < traces; trace++) {
      context.fillStyle = COLOURS[trace % 2];
      columns.forEach(({ extremes, scale: own }, index) => {
        const reach = (value) => clamp((value * own) / scale / 100, -1, 1) * row * height;
        const [low, high] = [
          envelope ? 0 : reach(extremes[2 * trace]),
          reach(extremes[2 * trace + 1]),
        ];
        const x = surface.width - (columns.length - index) * COLUMN_WIDTH;
        context.fillRect(
          x,
          (trace + zero) * row - high - thinnest / 2,
          COLUMN_WIDTH,
          high - low + thinnest,
        );
      });
    }
  }

  function drawNumbers({ every }, traces) {
    const row = surface.height / traces;
    const stride = 2 ** Math.max(0, Math.ceil(Math.log2(12 / row)));
    for (let trace = 0; trace < traces; trace += stride) {
      surface.text(trace * every + 1, MARGIN - 7, Math.max(6, (trace + 0.5) * row), {
        align: "right",
        size: 11,
      });
    }
  }

  function render() {
    const resized = surface.fit();
    const { newest, count, starts } = history;
    const { width, height, ratio } = surface;
    const room = Math.floor((width - MARGIN) / COLUMN_WIDTH);
    const fresh = count - drawn.count;
    const afresh =
      resized || starts !== drawn.starts || newest?.scale !== drawn.scale || fresh >= room;
    if (room <= 0 || !height || (!afresh && !fresh)) return;
    drawn = { count, starts, scale: newest?.scale };
    if (afresh) context.clearRect(0, 0, width, height);
    if (!newest) return surface.text("No signal is arriving", width / 2, height / 2, { size: 15 });
    const traces = newest.columns[0].length / 2;
    if (afresh) {
      drawNumbers(newest, traces);
      return drawColumns(room, newest, traces);
    }
    const [left, shift] = [width - room * COLUMN_WIDTH, fresh * COLUMN_WIDTH];
    const kept = width - left - shift;
    context.save();
    context.beginPath();
    context.rect(left, 0, width, height);
    context.clip();
    context.globalCompositeOperation = "copy";
    context.drawImage(
      surface.canvas,
      (left + shift) * ratio,
      0,
      kept * ratio,
      height * ratio,
      left,
      0,
      kept,
      height,
    );
    context.restore();
    drawColumns(fresh, newest, traces);
  }

  return { element: surface.element, render };
}
