// The driving view.

import { html } from "../dom.js";
import { armCard } from "../parts/arm_card.js";
import { demoStrip } from "../parts/demo_strip.js";
import { modeCard } from "../parts/mode_card.js";
import { activityCard, healthCard, signalCard } from "../parts/sensor_cards.js";
import { forearmCard, gestureCard } from "../parts/wearer_cards.js";

/** The wearer, the arm and the mode, with the `below` parts in a row under them. */
export function cockpit(app, below) {
  const strip = demoStrip(app);
  const [gesture, forearm, arm, mode] = [
    gestureCard(),
    forearmCard(),
    armCard(strip.element),
    modeCard(app.steering),
  ];
  const element = html(
    "div.cockpit",
    html("div.wearer", gesture.element, forearm.element),
    arm.element,
    mode.element,
    html(
      "div.below",
      below.map((part) => part.element),
    ),
  );
  const parts = [gesture, forearm, arm, mode, strip, ...below];
  return { element, render: (live) => parts.forEach((part) => part.render(live)) };
}

export function driveView(app) {
  return cockpit(app, [signalCard(app.traces), activityCard(), healthCard()]);
}
