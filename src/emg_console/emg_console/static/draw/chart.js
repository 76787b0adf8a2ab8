// A score over days, as SVG, so that it prints sharply.

import { svg } from "../dom.js";

const [WIDTH, HEIGHT] = [460, 190];
const PLOT = { left: 52, right: WIDTH - 34, top: 12, bottom: HEIGHT - 28 };
const MOST_DATES = 5;
const DAY = 86400e3;
const DATE = new Intl.DateTimeFormat("en-GB", { day: "numeric", month: "short", timeZone: "UTC" });

/** The number of the local calendar day of a Unix time. */
export function dayOf(seconds) {
  const date = new Date(1000 * seconds);
  return Date.UTC(date.getFullYear(), date.getMonth(), date.getDate()) / DAY;
}

/** `[day, mean]` for each day that has points, in order. */
export function dailyMeans(points) {
  const days = new Map();
  for (const { time, value } of points)
    days.set(dayOf(time), [...(days.get(dayOf(time)) ?? []), value]);
  const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;
  return [...days].map(([day, values]) => [day, mean(values)]).sort(([a], [b]) => a - b);
}

function roundedUp(value) {
  const decade = 10 ** Math.floor(Math.log10(value || 1));
  return decade * [1, 2, 4, 6, 8, 10].find((step) => step * decade >= value);
}

/** Each point is `{time, value}`. The line joins the days' means. */
export function dayChart(points, { label, format, top }) {
  const means = dailyMeans(points);
  const [first, last] = [means[0][0], means.at(-1)[0]];
  const highest = top ?? roundedUp(Math.max(...points.map(({ value }) => value)));
  const across = (day) => (last > first ? (day - first) / (last - first) : 0.5);
  const x = (day) => (PLOT.left + 14 + across(day) * (PLOT.right - PLOT.left - 14)).toFixed(1);
  const y = (value) => (PLOT.bottom - (value / highest) * (PLOT.bottom - PLOT.top)).toFixed(1);
  const stride = Math.max(1, Math.ceil((last - first) / (MOST_DATES - 1)));
  const dates = Array.from(
    { length: Math.floor((last - first) / stride) + 1 },
    (_, i) => last - i * stride,
  );
  return svg(
    "svg",
    { class: "chart", viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": label },
    [0, highest / 2, highest].flatMap((value) => [
      svg("path", { class: "rule", d: `M${PLOT.left} ${y(value)}H${PLOT.right + 14}` }),
      svg("text", { class: "value", x: PLOT.left - 6, y: y(value) }, format(value)),
    ]),
    dates.map((day) => svg("text", { x: x(day), y: HEIGHT - 8 }, DATE.format(day * DAY))),
    points.map(({ time, value }) =>
      svg("circle", { class: "one", cx: x(dayOf(time)), cy: y(value), r: 3 }),
    ),
    svg("path", {
      class: "line",
      d: `M${means.map(([day, mean]) => `${x(day)} ${y(mean)}`).join("L")}`,
    }),
    means.map(([day, mean]) => svg("circle", { class: "mean", cx: x(day), cy: y(mean), r: 4 })),
  );
}
