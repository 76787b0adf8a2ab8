// The wearer's effort, against the band that it should stay in.

import { html, meter, setAttribute, setText, show } from "../dom.js";

const WORDS = { low: "A little stronger", high: "Ease off", good: "Just right" };

export function effortMeter() {
  const { element, set } = meter("Effort");
  const [band, word] = [html("span.band"), html("strong")];
  element.classList.add("large", "effort");
  element.firstChild.append(word);
  element.lastChild.append(band);
  return {
    element,
    /** `range` is `[low, high]`, or null. It is only judged while `isHolding`. */
    set(effort, range, isHolding) {
      set(effort);
      show(band, range);
      const [low, high] = range ?? [0, 1];
      Object.assign(band.style, {
        left: `${100 * low}%`,
        right: `${100 - 100 * Math.min(1, high)}%`,
      });
      const fit =
        !range || !isHolding ? "" : effort < low ? "low" : effort > high ? "high" : "good";
      setAttribute(element, "data-fit", fit);
      setText(word, WORDS[fit] ?? "");
    },
  };
}
