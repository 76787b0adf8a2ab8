// Lets a visitor of the demo be the synthetic wearer, from the keyboard or by touch.

import { FOREARM, isForearm } from "../controls.js";
import { html } from "../dom.js";
import { radians } from "../draw/geometry.js";
import { spoken } from "../words.js";

const REPEAT_AFTER = 250;
const LASTS_SECONDS = 3;
const [MODERATE, STRONG] = [0.6, 1];
const CHAIR_TURN = radians(30);
const GAP_SECONDS = 0.6;
// By position on the keyboard. The first of each is the one that the page shows.
const KEYS = {
  forearm_left: ["KeyA", "ArrowLeft"],
  forearm_right: ["KeyD", "ArrowRight"],
  forearm_up: ["KeyS", "ArrowDown"],
  forearm_down: ["KeyW", "ArrowUp"],
  forearm_palm_up: ["KeyE"],
  forearm_palm_down: ["KeyQ"],
  turning_the_chair: ["KeyC"],
  a_radio_gap: ["KeyG"],
};

export class Steering {
  /** The chair's heading, rad. */
  chair = 0;
  #link;
  /** The input of each key that is down. */
  #held = new Map();
  #strong = false;

  constructor(link) {
    this.#link = link;
    addEventListener("keydown", (event) => this.#onKey(event, true));
    addEventListener("keyup", (event) => this.#onKey(event, false));
    addEventListener("blur", () => this.#held.forEach((_, code) => this.#set(code, false)));
    // The wearer relaxes by itself unless it is told again, so a dead page soon steers nothing.
    setInterval(() => this.#held.size && this.#send(), REPEAT_AFTER);
  }

  get isOffered() {
    return Boolean(this.#link.live.console?.steering);
  }

  /** Those of the digits 1 to 9, which are the same in every mode. */
  get gestures() {
    const { wearer, arbiter } = this.#link.live;
    const mapped = Object.values(wearer?.table?.modes ?? {}).flatMap(Object.keys);
    const known = wearer?.inputs ?? [];
    const inputs = [
      ...mapped.filter((input) => known.includes(input)),
      ...known,
      ...(arbiter?.gestures ?? []),
    ];
    return [...new Set(inputs)].filter((input) => !isForearm({ input })).slice(0, 9);
  }

  /** The letter or digit that makes an input, or undefined. */
  letterFor(input) {
    return this.#codeFor(input)?.at(-1);
  }

  /** A key cap that can also be held down with a finger. */
  keyFor(input) {
    const code = this.#codeFor(input);
    if (!code) return null;
    const press = (isDown) => (event) => {
      if (event.type.startsWith("key") && event.key !== "Enter") return;
      this.#set(code, isDown);
    };
    return html(
      "button.key",
      {
        type: "button",
        "aria-label": `${code.at(-1)}: hold for ${spoken(input)}`,
        title: `Hold for ${spoken(input)}`,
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
      code.at(-1),
    );
  }

  #codeFor(input) {
    const digit = this.gestures.indexOf(input) + 1;
    return digit ? `Digit${digit}` : KEYS[input]?.[0];
  }

  #inputOf(code) {
    const gesture = this.gestures[/^Digit([1-9])$/.exec(code)?.[1] - 1];
    return gesture ?? Object.keys(KEYS).find((input) => KEYS[input].includes(code));
  }

  #onKey(event, isDown) {
    this.#strong = event.shiftKey;
    if (isDown) {
      const isBusy =
        event.ctrlKey || event.metaKey || event.altKey || event.target.matches?.("input, select");
      if (isBusy || !this.#inputOf(event.code) || !this.isOffered) return;
      event.preventDefault();
    }
    this.#set(event.code, isDown);
  }

  #set(code, isDown) {
    if (isDown === this.#held.has(code)) return;
    const input = isDown && this.#inputOf(code);
    if (isDown) this.#held.set(code, input);
    else this.#held.delete(code);
    if (input === "turning_the_chair") this.chair = CHAIR_TURN - this.chair;
    this.#send(
      { turning_the_chair: { chair: this.chair }, a_radio_gap: { gap: GAP_SECONDS } }[input],
    );
  }

  #send(mishap) {
    const { arbiter } = this.#link.live;
    const held = arbiter ? [...this.#held.values()] : [];
    const effort = this.#strong ? STRONG : MODERATE;
    const gesture = held.findLast((input) => this.gestures.includes(input)) ?? "rest";
    const intent = { gesture, effort, lasts: held.length ? LASTS_SECONDS : 0, ...mishap };
    FOREARM.forEach(({ angle, inputs }, axis) => {
      const sign = held.includes(inputs[0]) - held.includes(inputs[1]);
      if (!sign) return;
      const [edge, full] = [arbiter.dead_zones[axis], arbiter.full_angles[axis]];
      intent[angle] = sign * (edge + effort * (full - edge));
    });
    this.#link.tell("steer", intent);
  }
}
