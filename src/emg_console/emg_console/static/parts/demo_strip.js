// Tells the demo's visitor how to be the wearer.

import { html, setText, show } from "../dom.js";

const USUAL = ["Be the wearer.", "Hold a key that is shown under Mode. Shift is stronger."];

export function demoStrip({ steering, day }) {
  const mishaps = ["a_radio_gap", "turning_the_chair"].map((input) => steering.keyFor(input));
  const [title, how, keys] = [html("b"), html("span.how"), html("span.keys", mishaps)];
  const element = html("div.steering", html("p", title, " ", how), keys);
  return {
    element,
    render(live) {
      const step = day.next(live);
      show(element, steering.isOffered && live.arbiter);
      show(keys, step);
      [title, how].forEach((place, index) => setText(place, (step ?? USUAL)[index]));
    },
  };
}
