// What needs attention in any view: a refit, a refusal, and the hands-free menu.

import { button, html, icon, rebuilt, show } from "../dom.js";
import { needsRefit } from "../status.js";
import { capital, sentence } from "../words.js";

export function notices(app) {
  const place = document.getElementById("notices");
  const line = (text, ...more) => html("div.notice", icon("warning"), html("p", text), ...more);
  const draw = rebuilt(place, (isUnfit, canRefit, how, texts) => [
    isUnfit &&
      line(
        [
          html("b", "Refit. "),
          `The profile no longer fits the way the sensor sits. ${how && `To start one, ${how}.`}`,
        ],
        canRefit && button("", "Refit now", () => app.act("refit")),
      ),
    ...texts.filter(Boolean).map((text) => line(sentence(text))),
  ]);
  return {
    render(live) {
      const { calibration, wearer, arm } = live;
      const isUnfit = needsRefit(live) && !calibration?.feedback;
      draw(isUnfit, Boolean(calibration), wearer?.refit ?? "", [wearer?.problem, arm?.notice]);
    },
  };
}

export function handsFreeMenu() {
  const element = document.getElementById("menu");
  const draw = rebuilt(element, ({ items, index, words }) => [
    html(
      "ul",
      items.map((item, i) => html("li", { "aria-current": String(i === index) }, capital(item))),
    ),
    html("p", sentence(words)),
  ]);
  return {
    render({ wearer, arbiter }) {
      show(element, wearer?.menu);
      if (!wearer?.menu) return;
      draw(wearer.menu);
      element.style.setProperty("--held", arbiter?.hold_progress ?? 0);
    },
  };
}
