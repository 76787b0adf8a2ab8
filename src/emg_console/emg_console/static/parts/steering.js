// Lets a visitor of the demo be the synthetic wearer, from the keyboard or by touch.

import { html } from "../dom.js";

const REPEAT_AFTER = 100;
const [MODERATE, STRONG] = [0.6, 1];
// By position on the keyboard: the forearm's angle, and its sign.
const FOREARM_KEYS = {
  KeyA: ["yaw", 1],
  ArrowLeft: ["yaw", 1],
  KeyD: ["yaw", -1],
  ArrowRight: ["yaw", -1],
  KeyW: ["pitch", -1],
  ArrowUp: ["pitch", -1],
  KeyS: ["pitch", 1],
  ArrowDown: ["pitch", 1],
  KeyE: ["roll", 1],
  KeyQ: ["roll", -1],
};
const ANGLES = ["yaw", "pitch", "roll"];

export class Steering {
  #link;
  #held = new Set();
  #strong = false;

  constructor(link) {
    this.#link = link;
    addEventListener("keydown", (event) => this.#onKey(event, true));
    addEventListener("keyup", (event) => this.#onKey(event, false));
    addEventListener("blur", () => [...this.#held].forEach((code) => this.#set(code, false)));
    // The wearer relaxes by itself unless it is told again, so a dead page steers nothing.
    setInterval(() => this.#held.size && this.#send(), REPEAT_AFTER);
  }

  get isOffered() {
    return Boolean(this.#link.live.console?.steering);
  }

  /** A key cap that can also be held down with a finger. */
  key(code, label, meaning) {
    const press = (isDown) => (event) => {
      if (event.type.startsWith("key") && event.key !== "Enter") return;
      this.#set(code, isDown);
    };
    return html(
      "button.key",
      {
        type: "button",
        "aria-label": `${label}: hold for ${meaning}`,
        title: `Hold for ${meaning}`,
        onpointerdown: press(true),
        onkeydown: press(true),
        oncontextmenu: (event) => event.preventDefault(),
        ...Object.fromEntries(
          ["pointerup", "pointerleave", "pointercancel", "keyup", "blur"].map((name) => [
            `on${name}`,
            press(false),
          ]),
        ),
      },
      label,
    );
  }

  /** The gesture of a digit key, or undefined. */
  #gestureOf(code) {
    return this.#link.live.arbiter?.gestures[/^Digit([1-9])$/.exec(code)?.[1] - 1];
  }

  #onKey(event, isDown) {
    this.#strong = event.shiftKey;
    if (isDown) {
      const isBusy =
        event.ctrlKey || event.metaKey || event.altKey || event.target.matches?.("input, select");
      const steers = event.code in FOREARM_KEYS || this.#gestureOf(event.code);
      if (isBusy || !steers || !this.isOffered) return;
      event.preventDefault();
    }
    this.#set(event.code, isDown);
  }

  #set(code, isDown) {
    if (isDown === this.#held.has(code)) return;
    if (isDown) this.#held.add(code);
    else this.#held.delete(code);
    this.#send();
  }

  #send() {
    const { arbiter } = this.#link.live;
    const intent = { gesture: "rest", effort: this.#strong ? STRONG : MODERATE };
    for (const code of arbiter ? this.#held : []) {
      const [angle, sign] = FOREARM_KEYS[code] ?? [];
      if (angle) {
        const [edge, full] = [arbiter.dead_zones, arbiter.full_angles].map(
          (each) => each[ANGLES.indexOf(angle)],
        );
        intent[angle] = sign * (edge + intent.effort * (full - edge));
      }
      intent.gesture = this.#gestureOf(code) ?? intent.gesture;
    }
    this.#link.tell("steer", intent);
  }
}
