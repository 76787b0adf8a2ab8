// A wearer's day with no helper, for the demo's visitor to play: what comes next, and by which key.

import { degrees } from "../draw/geometry.js";
import { spoken } from "../words.js";

const TIPPED = 20;

/** Says which key leads towards something, from wherever the wearer is. */
class Directions {
  constructor(live, steering) {
    Object.assign(this, { live, wearer: live.wearer, key: (input) => steering.letterFor(input) });
  }

  choose(item) {
    const { menu, pattern } = this.wearer;
    const keys = pattern.steps.map(this.key);
    if (!menu && !pattern.progress && !this.live.arbiter.neutral) return "Let go, and relax.";
    if (!menu) return `Tap ${keys.join(", ")} to open the menu.`;
    if (!menu.items.includes(item)) return "Wait until the menu closes.";
    const key = this.key(menu.gesture) ?? keys[0];
    return menu.items[menu.index] === item
      ? `Hold ${key} to choose ${item}.`
      : `Tap ${key} for the next, from ${menu.items[menu.index]} towards ${item}.`;
  }

  /** What has to come before any steering, or nothing. */
  get first() {
    if (!this.live.state.enabled) return this.choose("enable");
    return this.live.arbiter.locked ? this.choose("unlock") : "";
  }

  perform(action, purpose) {
    const { controls, table } = this.wearer;
    const doing = (...actions) => controls.find((each) => actions.includes(each.action));
    if (this.first) return this.first;
    if (doing(action)) return `Hold ${this.key(doing(action).input)} ${purpose}.`;
    const mode = Object.keys(table.modes).find((name) =>
      Object.values(table.modes[name]).includes(action),
    );
    if (!mode) return "This mapping cannot do that. Choose the made one under Settings.";
    const change =
      doing(`mode:${mode}`) ??
      doing("next_mode", "scan") ??
      controls.find((each) => each.action.startsWith("mode:"));
    return change
      ? `Hold ${this.key(change.input)} for the next mode, from ${spoken(this.wearer.mode)} towards ${spoken(mode)}.`
      : this.choose(mode);
  }

  goTo(place) {
    return this.wearer.place === place
      ? this.perform("place", `until the hand is at ${place}`)
      : this.perform(
          "next_place",
          `for the next place, from ${this.wearer.place} towards ${place}`,
        );
  }
}

const STEPS = [
  {
    title: "Refit",
    how: (to) => to.choose("refit"),
    isDone: ({ calibration }) => calibration?.hands_free && calibration.result?.success,
  },
  {
    title: "Enable the arm",
    how: (to) => to.choose("enable"),
    isDone: ({ state }) => state.enabled,
  },
  {
    title: "Reach for a cup",
    how: (to) => to.perform("-x", "to move the hand right"),
    isDone: ({ state }) => state.moving,
  },
  {
    title: "Pick it up",
    how: (to) => to.perform("close", "to close the hand"),
    isDone: ({ state }) => state.gripper > 0.7,
  },
  {
    title: "Bring it to the mouth",
    how: (to) => to.perform("drink", "until the cup is at the mouth"),
    isDone: ({ arm }) => arm.at_place === "mouth",
  },
  {
    title: "Drink",
    how: (to) => to.perform("drink", "to tip the cup, after a second's rest"),
    isDone: ({ arm }) => degrees(arm.tilt) > TIPPED,
  },
  {
    title: "Take it back",
    how: (to) => to.goTo("home"),
    isDone: ({ arm }) => arm.at_place === "home",
  },
  {
    title: "Set it down",
    how: (to) => to.perform("open", "to open the hand"),
    isDone: ({ state }) => state.gripper < 0.3,
  },
  {
    title: "Lose the radio",
    how: (to) => to.first || "Tap G at rest. The arm only pauses.",
    isDone: ({ arm }) => arm.paused,
  },
  {
    title: "Lock",
    how: (to) => (to.live.state.enabled ? to.choose("lock") : to.first),
    isDone: ({ arbiter, wearer }) => arbiter.locked && !wearer.menu,
  },
  {
    title: "Turn the chair",
    how: () => "Tap C. The arm stays still.",
    isDone: (_, steering) => steering.chair,
  },
  { title: "Unlock", how: (to) => to.first, isDone: ({ arbiter }) => !arbiter.locked },
  {
    title: "Put the arm away",
    how: (to) => to.goTo("retracted"),
    isDone: ({ arm }) => arm.at_place === "retracted",
  },
];

export class DemoDay {
  #done = 0;
  #steering;

  constructor(link, steering) {
    this.#steering = steering;
    // Not while drawing, since the refit's cues are in another view.
    link.addEventListener("change", () => {
      if (this.#isOn(link.live) && STEPS[this.#done]?.isDone(link.live, steering)) this.#done += 1;
    });
  }

  /** A title and a sentence, or null unless the demo's wearer is hands-free. */
  next(live) {
    if (!this.#isOn(live)) return null;
    const step = STEPS[this.#done];
    if (!step) return ["The day is done.", "Nobody had to help."];
    const how = step.how(new Directions(live, this.#steering));
    return [`${this.#done + 1} of ${STEPS.length}. ${step.title}.`, how];
  }

  #isOn({ wearer, state, arm, arbiter }) {
    return this.#steering.isOffered && wearer?.hands_free && state && arm && arbiter;
  }
}
