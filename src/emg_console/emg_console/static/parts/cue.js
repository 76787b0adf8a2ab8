// The big cue that a calibration and the holding test share: drawing, instruction and countdown.

import { html, rebuilt, setAttribute, setText, show, svg } from "../dom.js";
import { gestureDrawing } from "../draw/hand.js";
import { activityCard, patternCard, signalCard } from "./sensor_cards.js";

/** `details` stand under the instruction, and the signal under it all. */
export function cueView(app, ...details) {
  const [picture, lead, name, hint] = [
    html("div.picture"),
    html("p.lead"),
    html("h2"),
    html("p.hint"),
  ];
  const posture = html("p.posture");
  const arc = svg("circle", { class: "arc", r: 44, pathLength: 100, transform: "rotate(-90)" });
  const seconds = svg("text", { y: 2 });
  const clock = svg(
    "svg",
    { class: "clock", viewBox: "-50 -50 100 100", role: "timer", "aria-label": "Seconds left" },
    svg("circle", { r: 44 }),
    arc,
    seconds,
  );
  const words = html(
    "div.words",
    { "aria-live": "assertive", "aria-atomic": "true" },
    lead,
    name,
    hint,
    posture,
  );
  const panel = html(
    "section.card.cue",
    { "aria-label": "Cue" },
    picture,
    html("div.side", html("div.now", words, clock), ...details),
  );
  const draw = rebuilt(picture, gestureDrawing);
  const [signal, activity, pattern] = [signalCard(app.traces), activityCard(), patternCard()];
  return {
    element: html(
      "div.guided",
      html("div.above", panel, pattern.element),
      html("div.below", signal.element, activity.element),
    ),
    /** `isOn` is true while the gesture is to be made. A `duration` of 0 hides the countdown. */
    render(live, cue) {
      for (const part of [signal, activity, pattern]) part.render(live);
      draw(cue.gesture);
      setAttribute(panel, "data-on", cue.isOn);
      setText(lead, cue.lead);
      setText(name, cue.title);
      setText(hint, cue.hint);
      setText(posture, cue.posture ?? "");
      show(clock, cue.duration > 0);
      setText(seconds, String(Math.ceil(cue.remaining)));
      setAttribute(
        arc,
        "stroke-dasharray",
        `${((100 * cue.remaining) / (cue.duration || 1)).toFixed(1)} 100`,
      );
    },
  };
}
