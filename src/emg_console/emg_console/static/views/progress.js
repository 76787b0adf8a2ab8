// A wearer's scores over days, as a dated report that prints.

import { button, choiceList, html, icon, onChange, rebuilt, show, table } from "../dom.js";
import { dailyMeans, dayChart, dayOf } from "../draw/chart.js";
import { notice } from "../parts/scores.js";
import { counted, listed, percent, sameName, spoken } from "../words.js";

const DAY = new Intl.DateTimeFormat("en-GB", { dateStyle: "long" });
const WHEN = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeStyle: "short" });
const SHARE = { format: percent, top: 1 };
const SECONDS = { format: (value) => `${Number(value.toFixed(1))} s` };

const MEASURES = [
  { kind: "calibration", title: "Strokes that work", value: (it) => it.strokes.works, ...SHARE },
  {
    kind: "calibration",
    title: "Strokes with a wrong motion",
    value: (it) => it.strokes.wrong,
    ...SHARE,
    isCost: true,
  },
  { kind: "holding", title: "Holds passed", value: (it) => share(it.passed, it.trials), ...SHARE },
  {
    kind: "reaching",
    title: "Targets reached",
    value: (it) => share(it.reached, it.trials),
    ...SHARE,
  },
  {
    kind: "reaching",
    title: "Time for a target",
    value: (it) => share(it.seconds, it.trials),
    ...SECONDS,
    isCost: true,
  },
  { kind: "reaching", title: "Straightness of the path", value: (it) => it.efficiency, ...SHARE },
];

const share = (part, whole) => (part == null ? null : part / whole);

function plot({ kind, title, value, format, top, isCost }, entries) {
  const points = entries
    .filter((entry) => entry.kind === kind && value(entry) != null)
    .map((entry) => ({ time: entry.time, value: value(entry) }));
  if (!points.length) return null;
  const means = dailyMeans(points).map(([, mean]) => format(mean));
  const change = means.length > 1 ? `From ${means[0]} to ${means.at(-1)}` : means[0];
  return html(
    "figure",
    html(
      "figcaption",
      html("b", title),
      html("span.quiet", `${change}. ${isCost ? "Lower" : "Higher"} is better.`),
    ),
    dayChart(points, { label: `${title}, by day. ${change}`, format, top }),
  );
}

/** What was done, and how it went. */
function outcome(entry) {
  const early = entry.trials < entry.total ? ", ended early" : "";
  if (entry.kind === "holding")
    return [`Holding${early}`, `${entry.passed} of ${entry.trials} holds passed`];
  if (entry.kind === "reaching") {
    const time = SECONDS.format(entry.seconds ?? 0);
    return [`Reaching${early}`, `${entry.reached} of ${entry.trials} targets in ${time}`];
  }
  const { works } = entry.strokes;
  const score =
    works == null ? `${percent(entry.accuracy)} recognized` : `${percent(works)} of strokes work`;
  const without = entry.left_out.length ? `; left out ${listed(entry.left_out.map(spoken))}` : "";
  return [
    entry.refit ? "Refit" : "Calibration",
    `${counted(entry.gestures.length - 1, "gesture")}, ${score}${without}`,
  ];
}

function report(wearer, profiles, { scores, unread, problem }, today) {
  const calibrations = profiles
    .filter((profile) => !profile.problem)
    .map((profile) => ({ ...profile, kind: "calibration", time: profile.made }));
  const entries = [...calibrations, ...scores].sort((a, b) => b.time - a.time);
  const days = new Set(entries.map(({ time }) => dayOf(time))).size;
  const done = `${counted(calibrations.length, "calibration")} and ${counted(scores.length, "practice test")}`;
  const rows = entries.map((entry) => [WHEN.format(1000 * entry.time), ...outcome(entry)]);
  return [
    html("h2", `Progress: ${wearer}`),
    html("p.quiet", `Report of ${today}. ${done}, on ${counted(days, "day")}.`),
    notice(problem),
    unread.length > 0 &&
      notice(
        `${counted(unread.length, "line")} of practice.jsonl could not be read, from line ${unread[0]}.`,
      ),
    html(
      "div.plots",
      MEASURES.map((measure) => plot(measure, entries)),
    ),
    rows.length > 0 && table(["When", "What", "Result"], rows),
    html(
      "p.quiet",
      "A stroke is one gesture, from rest to rest. A refit is scored on the takes that it learned from, so it scores higher than daily use would. Each line joins the days' means. emg-teleop is research software, and these scores are no clinical measure.",
    ),
  ];
}

export function progressView(app) {
  let [picked, kept] = ["", null];
  const who = choiceList("Wearer", (name) => (picked = name));
  const tools = html(
    "div.row.tools",
    who.element,
    button("", [icon("print"), "Print"], () => print()),
  );
  const sheet = html("article.card.sheet.report");
  const draw = rebuilt(sheet, (wearer, ...rest) =>
    wearer
      ? report(wearer, ...rest)
      : [
          html("h2", "No scores yet"),
          html(
            "p",
            "Calibrate a wearer. Their calibrations and practice scores are then kept, and plotted here by day.",
          ),
        ],
  );
  let asked = 0;
  const load = onChange(async (wearer) => {
    const turn = ++asked;
    const { ok, text } = await app.link.ask("scores", { wearer });
    if (turn === asked)
      kept = { wearer, ...(ok ? JSON.parse(text) : { scores: [], unread: [], problem: text }) };
  });
  let visits = 0;
  addEventListener("hashchange", () => (visits += 1));
  return {
    element: html("div.progress", tools, sheet),
    render({ wearers, wearer: present, practice }) {
      if (!wearers) return void (visits += 1);
      const named = (name) => wearers.find(({ wearer }) => sameName(wearer, name ?? ""));
      const { wearer, profiles } = named(picked) ?? named(present?.wearer) ?? wearers[0] ?? {};
      show(tools, wearer);
      who.set(
        wearers.map((each) => [each.wearer, each.wearer]),
        wearer,
      );
      if (wearer) load(wearer, visits, practice?.kept_for);
      if (!wearer || kept?.wearer === wearer) draw(wearer, profiles, kept, DAY.format(new Date()));
    },
  };
}
