// What each gesture and each direction of the forearm does in the present mode.

import { spoken } from "./words.js";

/** In the order of the arbiter's angles. The first input of each is the positive direction. */
export const FOREARM = [
  { angle: "yaw", inputs: ["forearm_left", "forearm_right"], name: "Point left / right" },
  { angle: "pitch", inputs: ["forearm_up", "forearm_down"], name: "Raise / lower" },
  { angle: "roll", inputs: ["forearm_palm_up", "forearm_palm_down"], name: "Palm up / down" },
];

export const isForearm = ({ input }) => FOREARM.some(({ inputs }) => inputs.includes(input));

function activeInputs({ arbiter, gesture }) {
  const outside = FOREARM.flatMap(({ inputs }, axis) =>
    Math.abs(arbiter.angles[axis]) > arbiter.dead_zones[axis]
      ? [inputs[arbiter.angles[axis] > 0 ? 0 : 1]]
      : [],
  );
  return [gesture?.label, ...outside];
}

/** Each has an `input`, its `name`, the `words` of what it does, and `isActive`. */
export function controlsOf(live) {
  const { arbiter, wearer } = live;
  if (!arbiter) return [];
  const controls =
    wearer?.controls ??
    arbiter.gestures.map((input, i) => ({ input, name: spoken(input), words: arbiter.actions[i] }));
  const active = activeInputs(live);
  return controls.map((control) => ({ ...control, isActive: active.includes(control.input) }));
}

/** "move left / right", from "move the hand left" and "move the hand right". */
function either(first, second) {
  const [a, b] = [first, second].map((words) => words.replace(/^move the hand/, "move").split(" "));
  if (a[0] === b[0] && a.at(-1) === "you" && b.at(-1) === "you") a.pop();
  const differs = b.findIndex((word, index) => word !== a[index]);
  return `${a.join(" ")} / ${b.slice(Math.max(0, differs)).join(" ")}`;
}

/** A row for each gesture, and one for each pair of opposite directions of the forearm. */
export function controlRows(live) {
  const controls = controlsOf(live);
  const pairs = FOREARM.flatMap(({ angle, inputs, name }) => {
    const own = inputs.flatMap((input) => controls.filter((each) => each.input === input));
    if (own.length < 2)
      return own.map((control) => ({ ...control, angle, inputs: [control.input] }));
    const words = either(own[0].words, own[1].words);
    return [{ angle, inputs, name, words, isActive: own.some(({ isActive }) => isActive) }];
  });
  const gestures = controls.filter((control) => !isForearm(control));
  return [...gestures.map((control) => ({ ...control, inputs: [control.input] })), ...pairs];
}
