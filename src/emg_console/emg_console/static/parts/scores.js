// The pieces that results are shown with.

import { html, icon, meter } from "../dom.js";
import { gestureDrawing } from "../draw/hand.js";
import { sentence, titled } from "../words.js";

/** From pairs of a value and what it measures. */
export function figures(...pairs) {
  return html(
    "dl.figures",
    pairs.map(([value, name]) => html("div", html("dt", name), html("dd", value))),
  );
}

export function verdict(isGood, text) {
  return html(
    "span.verdict",
    { "data-good": String(isGood) },
    icon(isGood ? "check" : "warning"),
    text,
  );
}

/** From rows of `{gesture, score, isGood, text}`. */
export function gestureScores(rows) {
  return html(
    "ul.scores",
    rows.map(({ gesture, score, isGood, text }) => {
      const bar = meter(titled(gesture));
      bar.set(score);
      return html("li", gestureDrawing(gesture), bar.element, verdict(isGood, text));
    }),
  );
}

export function notice(text) {
  return text && html("p.notice", icon("warning"), html("span", sentence(text)));
}
