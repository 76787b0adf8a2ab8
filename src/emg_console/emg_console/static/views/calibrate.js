// The calibration view: its form, its cues, and its result.

import { button, html, icon, meter, panels, rebuilt, setAvailable, setText } from "../dom.js";
import { poseOf } from "../draw/poses.js";
import { cueView } from "../parts/cue.js";
import { figures, gestureScores, notice } from "../parts/scores.js";
import { fileName, listed, percent, sentence, spoken, titled } from "../words.js";
import { calibrationForm } from "./calibration_form.js";

const GOOD_SCORE = 0.9;

function cueOf({ stage, gesture, level, remaining, duration }) {
  const own = {
    gesture,
    title: titled(gesture),
    hint: poseOf(gesture).hint,
    remaining,
    duration,
    isOn: false,
  };
  const relaxed = { ...own, gesture: "rest", duration: 0 };
  if (stage === "check") return { ...own, lead: "Checking the signal", title: "Relax" };
  if (stage === "prepare") return { ...own, lead: "Relax. Next comes" };
  if (stage === "paused") return { ...own, lead: "Paused. Next comes" };
  if (stage === "training")
    return { ...relaxed, lead: "All recorded", title: "Training", hint: "You can relax now." };
  if (stage !== "hold")
    return { ...relaxed, lead: "Starting", title: "Relax", hint: "Waiting for the sensor." };
  const effort =
    level === "maximum" ? "Now as hard as is comfortable" : "Hold it now, with moderate effort";
  return { ...own, lead: gesture === "rest" ? "Now" : effort, isOn: true };
}

function cuesPanel(app) {
  const [effort, progress, round, note] = [
    meter("Effort"),
    meter("Done"),
    html("p.round"),
    html("div", { role: "status" }),
  ];
  const isPaused = () => app.link.live.calibration?.feedback?.stage === "paused";
  const pause = button(".primary", "", () => app.act("pause", { on: !isPaused() }));
  const redo = button("", [icon("redo"), "Redo"], () => app.act("redo"));
  const cancel = button("", [icon("cross"), "End"], () => app.act("cancel"));
  effort.element.classList.add("large");
  const cue = cueView(
    app,
    note,
    effort.element,
    progress.element,
    html("div.row", pause, redo, cancel, round),
  );
  const drawNote = rebuilt(note, notice);
  const drawPause = rebuilt(pause, (paused) =>
    paused ? [icon("play"), "Go on"] : [icon("pause"), "Pause"],
  );
  return {
    element: cue.element,
    render(live) {
      const { feedback } = live.calibration;
      cue.render(live, cueOf(feedback));
      effort.set(feedback.effort);
      progress.set(feedback.progress);
      const { repetition, repetitions, validation } = feedback;
      setText(
        round,
        repetitions
          ? `Repetition ${repetition} of ${repetitions}${validation ? " (validation)" : ""}`
          : "",
      );
      drawNote(feedback.note);
      drawPause(isPaused());
      for (const each of [pause, redo]) setAvailable(each, repetitions);
    },
  };
}

function failure(app, result, dismiss) {
  return html(
    "section.card.sheet",
    html("h2", "The calibration did not finish"),
    notice(sentence(result.message)),
    result.recording && html("p", "The finished takes are saved, so they need not be made again."),
    html(
      "div.row",
      result.recording &&
        button(".primary", [icon("play"), "Go on from there"], () => app.act("resume")),
      button("", "Start afresh", dismiss),
    ),
  );
}

function success(app, { wearer }, result, dismiss) {
  const { gestures, scores, confused, confused_with: others, confused_shares: shares } = result;
  const isConfused = (gesture) => confused.includes(gesture) || others.includes(gesture);
  const rows = gestures.map((gesture, index) => {
    const isGood = scores[index] >= GOOD_SCORE && !isConfused(gesture);
    return {
      gesture,
      score: scores[index],
      isGood,
      text: isGood ? "Good" : isConfused(gesture) ? "Confused" : "Weak",
    };
  });
  const redo = rows.filter((row) => !row.isGood).map((row) => row.gesture);
  const pairs = confused.map(
    (made, index) =>
      `${titled(made)} was taken for ${spoken(others[index])} ${percent(shares[index])} of the time.`,
  );
  const redoLabel = `Redo ${redo.length > 3 ? `these ${redo.length} gestures` : listed(redo.map(spoken))}`;
  return html(
    "div.result",
    html(
      "section.card.sheet",
      html("h2", `Calibrated: ${wearer}`),
      html("p", `${result.message} `, html("span.quiet", fileName(result.profile))),
      figures([percent(result.accuracy), `recognized, on signal held out ${result.split}`]),
      [...pairs, ...result.warnings].map(notice),
      !pairs.length && html("p", "No two gestures get confused."),
      html(
        "div.row",
        redo.length > 0 &&
          button(".primary", [icon("redo"), redoLabel], () => app.act("resume", { redo })),
        button(
          redo.length ? "" : ".primary",
          ["Drive", icon("arrow")],
          () => (location.hash = "drive"),
        ),
        button("", "New calibration", dismiss),
      ),
    ),
    html("section.card.sheet", html("h2", "Each gesture"), gestureScores(rows)),
  );
}

export function calibrateView(app) {
  let dismissed;
  const dismiss = () => (dismissed = app.link.live.calibration?.serial);
  const outcome = html("div");
  const drawOutcome = rebuilt(outcome, (goal, result) =>
    result.success ? success(app, goal, result, dismiss) : failure(app, result, dismiss),
  );
  const form = calibrationForm(app);
  const view = panels({
    form,
    cues: cuesPanel(app),
    outcome: {
      element: outcome,
      render: ({ calibration }) => drawOutcome(calibration.goal, calibration.result),
    },
  });
  return {
    element: view.element,
    prepareRefit(wearer, profile) {
      dismiss();
      form.prepareRefit(wearer, profile);
      location.hash = "calibrate";
    },
    render(live) {
      const { feedback, result, serial } = live.calibration ?? {};
      view.render(feedback ? "cues" : result && serial !== dismissed ? "outcome" : "form", live);
    },
  };
}
