// Practice: holding gestures on cue, and reaching for targets with the simulated arm.

import {
  button,
  card,
  html,
  icon,
  meter,
  panels,
  rebuilt,
  setAvailable,
  setText,
  svg,
  table,
} from "../dom.js";
import { gestureDrawing } from "../draw/hand.js";
import { poseOf } from "../draw/poses.js";
import { cueView } from "../parts/cue.js";
import { figures, gestureScores, notice, verdict } from "../parts/scores.js";
import { directed, percent, spoken, titled, WAYS } from "../words.js";
import { cockpit } from "./drive.js";

const FULL_TEST = { trials: 30, seconds: 10 };
const SHORT_SECONDS = 4;

const endButton = (app) => button("", [icon("cross"), "End"], () => app.act("end_practice"));

function targetDrawing() {
  return svg(
    "svg",
    { class: "targets", viewBox: "0 0 360 120", "aria-hidden": "true" },
    svg("path", { d: "M40 88C90 88 90 38 150 38S220 86 260 80 300 40 322 36" }),
    [
      [40, 88, 22],
      [150, 38, 18],
      [260, 80, 13],
      [322, 36, 9],
    ].map(([cx, cy, r]) => svg("circle", { cx, cy, r })),
  );
}

function menu(app) {
  const labels = () => app.link.live.profile?.labels ?? [];
  const short = button(".primary", [icon("play"), "Each gesture once"], () =>
    app.act("hold", { trials: labels().length, seconds: SHORT_SECONDS }),
  );
  const full = button("", "Full test, 5 min", () => app.act("hold", FULL_TEST));
  const reach = button(".primary", [icon("play"), "Start reaching"], () => app.act("reach"));
  const [holdProblem, reachProblem] = [html("div"), html("div")];
  const [drawHoldProblem, drawReachProblem] = [holdProblem, reachProblem].map((place) =>
    rebuilt(place, notice),
  );
  const offer = (picture, title, text, problem, ...buttons) =>
    html(
      "section.card.sheet",
      html("div.banner", picture),
      html("h2", title),
      html("p", text),
      problem,
      html("div.row.last", buttons),
    );
  const element = html(
    "div.offers",
    offer(
      ["hand_close", "wrist_flexion", "hand_open"].map(gestureDrawing),
      "Hold gestures",
      "Hold each gesture that is shown, with no rest between them. The full test is Côté-Allard's: 30 gestures of 10 seconds. The arm stays still.",
      holdProblem,
      short,
      full,
    ),
    offer(
      targetDrawing(),
      "Reach for targets",
      "Steer the simulated hand into six targets that get smaller, and keep it in each for half a second. The clock starts when the hand moves.",
      reachProblem,
      reach,
    ),
  );
  return {
    element,
    render({ state }) {
      const [hasProfile, isSimulated] = [labels().length > 0, state?.arm === "sim"];
      for (const each of [short, full]) setAvailable(each, hasProfile);
      setAvailable(reach, isSimulated);
      drawHoldProblem(hasProfile ? "" : "This needs a profile. Calibrate first.");
      drawReachProblem(isSimulated ? "" : "This needs the simulated arm.");
    },
  };
}

function holding(app) {
  const [seen, progress, count] = [html("div.seen"), meter("Done"), html("p.round")];
  const cue = cueView(app, seen, progress.element, html("div.row", endButton(app), count));
  const drawSeen = rebuilt(
    seen,
    (label, wanted) =>
      wanted && verdict(label === wanted, label ? `Recognized: ${spoken(label)}` : "No signal"),
  );
  return {
    element: cue.element,
    render(live) {
      const { gesture, next, remaining, duration, trials, total, passed } = live.practice;
      const shown = gesture || next;
      const lead = gesture ? "Hold it now" : "Get ready for";
      cue.render(live, {
        gesture: shown,
        title: titled(shown),
        hint: poseOf(shown).hint,
        lead,
        isOn: Boolean(gesture),
        remaining,
        duration,
      });
      drawSeen(live.gesture?.raw_label, gesture);
      progress.set((trials.length + (gesture ? 1 - remaining / duration : 0)) / total);
      setText(count, `Gesture ${trials.length + 1} of ${total} · ${passed} passed`);
    },
  };
}

function wayTo({ centre, diameter }, { position }) {
  const offsets = centre.map((value, axis) => value - position["xyz"[axis]]);
  if (Math.hypot(...offsets) <= diameter / 2) return "Stay there";
  const far = offsets.flatMap((offset, axis) =>
    Math.abs(offset) > diameter / 4 ? [directed(100 * offset, " cm", ...WAYS["xyz"[axis]])] : [],
  );
  return far.join(", ");
}

function reaching(app) {
  const [way, dwell] = [html("p.way"), meter("Held in the target")];
  const { element, setNote } = card(
    "task",
    "Reach for the target",
    html("div.row", way, dwell.element, endButton(app)),
  );
  const render = ({ practice, pose }) => {
    setNote(
      `Target ${practice.trials.length + 1} of ${practice.total} · ${practice.elapsed.toFixed(0)} s`,
    );
    setText(way, pose ? wayTo(practice.target, pose) : "");
    dwell.set(practice.dwell);
  };
  const view = cockpit(app, [{ element, render }]);
  view.element.classList.add("reaching");
  return view;
}

function holdingScores({ trials, passed, accuracy }) {
  const rows = [...new Set(trials.map((trial) => trial.gesture))].map((gesture) => {
    const own = trials.filter((trial) => trial.gesture === gesture);
    const good = own.filter((trial) => trial.passed).length;
    const score = own.reduce((sum, trial) => sum + trial.accuracy, 0) / own.length;
    return { gesture, score, isGood: good === own.length, text: `${good} of ${own.length}` };
  });
  const summary = figures(
    [`${passed} of ${trials.length}`, "holds passed"],
    [percent(accuracy), "of decisions right"],
  );
  return ["Holding test", summary, "Each gesture", gestureScores(rows)];
}

function reachingScores({ trials, reached, seconds, efficiency, throughput }) {
  const summary = figures(
    [`${reached} of ${trials.length}`, "targets reached"],
    [`${seconds.toFixed(1)} s`, "in all"],
    [percent(efficiency), "straightness of the path"],
    [throughput?.toFixed(2) ?? "–", "bits a second"],
  );
  const rows = trials.map((trial, index) => [
    index + 1,
    `${Math.round(100 * trial.diameter)} cm`,
    `${trial.seconds.toFixed(1)} s`,
    trial.reached ? percent(trial.efficiency) : "–",
    verdict(trial.reached, trial.reached ? "Reached" : "Missed"),
  ]);
  return [
    "Reaching test",
    summary,
    "Each target",
    table(["No.", "Size", "Time", "Straight", "Result"], rows),
  ];
}

export function practiceView(app) {
  const result = html("div.result");
  const drawResult = rebuilt(result, (practice) => {
    const [title, summary, subtitle, details] = (
      practice.kind === "holding" ? holdingScores : reachingScores
    )(practice);
    const done = button(".primary", "Back to practice", () => app.act("dismiss_practice"));
    return [
      html(
        "section.card.sheet",
        html("h2", title),
        notice(practice.ended),
        summary,
        practice.kept_for && html("p", `Kept in ${practice.kept_for}'s progress.`),
        practice.not_kept && notice(`These scores are not kept: ${practice.not_kept}`),
        html("div.row", done),
      ),
      practice.trials.length > 0 && html("section.card.sheet", html("h2", subtitle), details),
    ];
  });
  const view = panels({
    menu: menu(app),
    holding: holding(app),
    reaching: reaching(app),
    result: { element: result, render: ({ practice }) => drawResult(practice) },
  });
  return {
    element: view.element,
    render(live) {
      const { practice } = live;
      view.render(practice?.running ? practice.kind : practice ? "result" : "menu", live);
    },
  };
}
