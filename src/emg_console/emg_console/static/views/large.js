// The driving view for someone two metres from the screen.

import { html, setText } from "../dom.js";
import { armStage, armWords } from "../parts/arm_card.js";
import { controlList, patternLine } from "../parts/mode_card.js";
import { titled } from "../words.js";

export function largeView() {
  const [stage, list, pattern] = [armStage("Seat"), controlList(), patternLine()];
  const [mode, doing] = [html("h2"), html("p.doing")];
  const element = html(
    "div.large-view",
    html("section.card.seat", { "aria-label": "Arm" }, mode, stage.element, doing),
    html("section.card.controls", { "aria-label": "Controls" }, list.element, pattern.element),
  );
  return {
    element,
    render(live) {
      const { arbiter } = live;
      setText(mode, arbiter?.modes.length > 1 ? titled(arbiter.mode) : "Drive");
      setText(doing, armWords(live));
      for (const part of [stage, list, pattern]) part.render(live);
    },
  };
}
