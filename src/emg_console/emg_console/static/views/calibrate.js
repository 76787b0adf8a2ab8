// The calibration view: its form, its cues, and its result.

import { button, html, icon, meter, panels, rebuilt, setAvailable, setText } from "../dom.js";
import { poseOf } from "../draw/poses.js";
import { cueView } from "../parts/cue.js";
import { effortMeter } from "../parts/effort_meter.js";
import { notice } from "../parts/scores.js";
import { listed, sentence, spoken, titled } from "../words.js";
import { calibrationForm } from "./calibration_form.js";
import { calibrationResult } from "./calibration_result.js";

/** What the take asks for: a gesture, or a movement that the arm will learn to ignore. */
function takeOf({ gesture, level }, { movement, instruction, finding }) {
  if (movement) {
    const hint = "The arm will learn to ignore this.";
    return { gesture: movement, title: instruction.replace(/\.$/, ""), hint, now: "Now" };
  }
  const isRest = gesture === "rest";
  const hint = poseOf(gesture).hint + (finding && !isRest ? " If you cannot, just relax." : "");
  const effort = level === "maximum" ? "Now as hard as is comfortable" : "Hold it now";
  return { gesture, title: titled(gesture), hint, now: isRest ? "Now" : effort };
}

function cueOf(feedback, extra) {
  const { stage, remaining, duration } = feedback;
  const { now, ...take } = takeOf(feedback, extra);
  const own = { ...take, posture: sentence(extra.posture ?? ""), remaining, duration, isOn: false };
  const relaxed = { ...own, gesture: "rest", posture: "", duration: 0 };
  if (stage === "check") return { ...own, lead: "Checking the signal", title: "Relax" };
  if (stage === "prepare") return { ...own, lead: "Relax. Next comes" };
  if (stage === "paused") return { ...own, lead: "Paused. Next comes" };
  if (stage === "hold") return { ...own, lead: now, isOn: true };
  if (stage === "training")
    return { ...relaxed, lead: "All recorded", title: "Training", hint: "You can relax now." };
  return { ...relaxed, lead: "Starting", title: "Relax", hint: "Waiting for the sensor." };
}

function roundWords({ repetition, repetitions, validation }, { finding, left_out: leftOut = {} }) {
  const names = Object.keys(leftOut).map(spoken);
  const purpose = validation ? " (a check)" : finding ? " (finding your gestures)" : "";
  const round = repetitions ? `Repetition ${repetition} of ${repetitions}${purpose}` : "";
  return [round, names.length && `Left out: ${listed(names)}`].filter(Boolean).join(" · ");
}

function cuesPanel(app) {
  const [effort, progress, round, note] = [
    effortMeter(),
    meter("Done"),
    html("p.round"),
    html("div", { role: "status" }),
  ];
  const isPaused = () => app.link.live.calibration?.feedback?.stage === "paused";
  const pause = button(".primary", "", () => app.act("pause", { on: !isPaused() }));
  const redo = button("", [icon("redo"), "Redo"], () => app.act("redo"));
  const cancel = button("", [icon("cross"), "End"], () => app.act("cancel"));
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
      const extra = live.calibration.live ?? {};
      cue.render(live, cueOf(feedback, extra));
      effort.set(feedback.effort, extra.band, feedback.stage === "hold");
      progress.set(feedback.progress);
      setText(round, roundWords(feedback, extra));
      drawNote(feedback.note.replace(sentence(extra.posture ?? ""), "").trim());
      drawPause(isPaused());
      for (const each of [pause, redo]) setAvailable(each, feedback.repetitions);
    },
  };
}

export function calibrateView(app) {
  let dismissed;
  const dismiss = () => (dismissed = app.link.live.calibration?.serial);
  const outcome = html("div");
  const drawOutcome = rebuilt(outcome, (goal, result, report) =>
    calibrationResult(app, { goal, result, report }, dismiss),
  );
  const form = calibrationForm(app);
  const view = panels({
    form,
    cues: cuesPanel(app),
    outcome: {
      element: outcome,
      render: ({ calibration: { goal, result, report } }) => drawOutcome(goal, result, report),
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
