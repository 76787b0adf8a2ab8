// How a calibration went: what the arm would do, and at most three things to do about it.

import { button, html, icon } from "../dom.js";
import { gestureDrawing } from "../draw/hand.js";
import { figures, gestureScores, notice } from "../parts/scores.js";
import { listed, percent, sentence, spoken, titled } from "../words.js";

const MOST_ADVICE = 3;
const GOOD_SCORE = 0.9;

function advice(report, result) {
  const steps = (report.advice ?? result.warnings ?? []).slice(0, MOST_ADVICE);
  return (
    steps.length > 0 && [
      html("h3", "What to do"),
      html(
        "ol.advice",
        steps.map((step) => html("li", sentence(step))),
      ),
    ]
  );
}

function leftOut({ left_out: reasons = {} }) {
  const rows = Object.entries(reasons).map(([gesture, why]) =>
    html(
      "li",
      gestureDrawing(gesture),
      html("p", html("b", titled(gesture)), html("span.quiet", sentence(`it ${why}`))),
    ),
  );
  return rows.length > 0 && [html("h3", "Left out"), html("ul.left-out", rows)];
}

function strokeFigures({ works, wrong, untrained, onset }) {
  const all = [
    [works, percent, "of strokes work"],
    [wrong, percent, "make a wrong motion"],
    [untrained, percent, "of other movements move the arm"],
    [onset, (seconds) => `${seconds.toFixed(2)} s`, "until the arm moves"],
  ];
  const known = all.filter(([value]) => value != null);
  return (
    known.length > 0 && figures(...known.map(([value, format, name]) => [format(value), name]))
  );
}

function gestureRows({ strokes, redo = [] }, { gestures, scores, confused }) {
  const own =
    strokes?.per_gesture ?? Object.fromEntries(gestures.map((name, i) => [name, scores[i]]));
  return Object.entries(own).map(([gesture, score]) => {
    const isGood = score >= GOOD_SCORE && !redo.includes(gesture);
    return {
      gesture,
      score,
      isGood,
      text: isGood ? "Good" : confused.includes(gesture) ? "Confused" : "Weak",
    };
  });
}

function redoButton(app, { redo = [] }) {
  const which = redo.length > 3 ? `these ${redo.length} gestures` : listed(redo.map(spoken));
  return (
    redo.length > 0 &&
    button("", [icon("redo"), `Redo ${which}`], () => app.act("resume", { redo }))
  );
}

function success(app, { goal, result, report }, dismiss) {
  const drive = button(".primary", ["Drive", icon("arrow")], () => (location.hash = "drive"));
  return html(
    "div.result",
    html(
      "section.card.sheet",
      html("h2", `Calibrated: ${goal.wearer}`),
      (report.strokes && strokeFigures(report.strokes)) ||
        figures([percent(result.accuracy), "recognized, on signal that was not trained on"]),
      report.summary?.length > 0 && html("p", report.summary.join(" ")),
      report.in_use ? html("p.quiet", sentence(result.message)) : notice(result.message),
      advice(report, result),
      html(
        "div.row",
        report.in_use && drive,
        redoButton(app, report),
        button("", "New calibration", dismiss),
      ),
    ),
    html(
      "section.card.sheet",
      html("h2", "Each gesture"),
      gestureScores(gestureRows(report, result)),
      leftOut(report),
    ),
  );
}

function failure(app, { result, report }, dismiss) {
  // A report names its protocol once every take is made. Going on would then mostly fail again.
  const hasTakesLeft = Boolean(result.recording) && !report.protocol;
  const goOn = button(hasTakesLeft ? ".primary" : "", [icon("play"), "Go on from there"], () =>
    app.act("resume"),
  );
  const afresh = button(hasTakesLeft ? "" : ".primary", "Start afresh", dismiss);
  const redo = redoButton(app, { redo: Object.keys(report.left_out ?? {}) });
  return html(
    "section.card.sheet",
    html("h2", report.protocol ? "No profile was made" : "The calibration did not finish"),
    notice(result.message),
    result.recording && html("p", "The finished takes are saved, so they need not be made again."),
    leftOut(report),
    html(
      "div.row",
      !result.recording ? afresh : hasTakesLeft ? [goOn, afresh] : [afresh, redo || goOn],
    ),
  );
}

export function calibrationResult(app, { goal, result, report }, dismiss) {
  return (result.success ? success : failure)(app, { goal, result, report: report ?? {} }, dismiss);
}
