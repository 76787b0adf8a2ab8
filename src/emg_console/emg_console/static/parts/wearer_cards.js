// What the wearer does: the gesture, the forearm, and what each gesture means in this mode.

import { card, html, meter, onChange, rebuilt, setAttribute, setText, show, svg } from "../dom.js";
import { clamp } from "../draw/geometry.js";
import { gestureDrawing } from "../draw/hand.js";
import { actionWords, capital, directed, sentence, spoken, titled } from "../words.js";

function gestureNote(gesture, profile) {
  if (!gesture) return profile?.path === "" ? "Calibrate first" : "";
  if (gesture.rejection) return `${spoken(gesture.raw_label)}? ${capital(gesture.rejection)}`;
  return gesture.fault;
}

export function gestureCard() {
  const [picture, name, note] = [html("div.picture"), html("p.name"), html("p.why")];
  const [confidence, speed] = [meter("Confidence"), meter("Speed")];
  const body = html("div.gesture-now", picture, html("div", name, note));
  const { element } = card(
    "gesture",
    "Gesture",
    body,
    html("div.meters", confidence.element, speed.element),
  );
  const draw = rebuilt(picture, gestureDrawing);
  return {
    element,
    render({ gesture, profile }) {
      const label = gesture && !gesture.fault ? gesture.label : "";
      draw(label);
      setText(name, label ? titled(label) : "None");
      setText(note, sentence(gestureNote(gesture, profile)));
      confidence.set(gesture?.confidence);
      speed.set(gesture?.speed);
    },
  };
}

const DIRECTIONS = [
  ["Yaw", "left", "right"],
  ["Pitch", "up", "down"],
  ["Roll", "palm up", "palm down"],
];

export function forearmCard() {
  const zones = [
    svg("rect", { class: "dead", rx: 4 }),
    svg("rect", { class: "dead", x: 62, width: 14, rx: 3 }),
  ];
  const [dot, slider] = [
    svg("circle", { class: "mark", r: 6 }),
    svg("rect", { class: "mark", x: 58, y: -3, width: 22, height: 6, rx: 3 }),
  ];
  const pad = svg(
    "svg",
    {
      viewBox: "-56 -56 140 112",
      role: "img",
      "aria-label": "Forearm angles against their dead zones",
    },
    svg("rect", { class: "range", x: -50, y: -50, width: 100, height: 100, rx: 8 }),
    svg("rect", { class: "range", x: 62, y: -50, width: 14, height: 100, rx: 5 }),
    svg("path", { class: "axes", d: "M-50 0H50M0-50V50" }),
    zones,
    dot,
    slider,
  );
  const readings = DIRECTIONS.map(() => html("dd"));
  const list = html(
    "dl",
    DIRECTIONS.flatMap(([name], axis) => [html("dt", name), readings[axis]]),
  );
  const { element, setNote } = card("forearm", "Forearm", html("div.forearm-now", pad, list));
  const place = (shape, attributes) =>
    Object.entries(attributes).forEach(([name, value]) =>
      setAttribute(shape, name, value.toFixed(0)),
    );

  return {
    element,
    render({ arbiter }) {
      show(element, arbiter?.uses_imu);
      if (!arbiter?.uses_imu) return;
      const scaled = (angles) =>
        angles.map((angle, axis) => 50 * clamp(angle / arbiter.full_angles[axis], -1, 1));
      const [[yaw, pitch, roll], [wide, tall, deep]] = [
        scaled(arbiter.angles),
        scaled(arbiter.dead_zones),
      ];
      place(zones[0], { x: -wide, y: -tall, width: 2 * wide, height: 2 * tall });
      place(zones[1], { y: -deep, height: 2 * deep });
      place(dot, { cx: -yaw, cy: -pitch });
      place(slider, { y: -roll - 3 });
      const outside = arbiter.angles.map(
        (angle, axis) => Math.abs(angle) > arbiter.dead_zones[axis],
      );
      DIRECTIONS.forEach(([, ...words], axis) => {
        setText(readings[axis], directed((arbiter.angles[axis] * 180) / Math.PI, "°", ...words));
        setAttribute(readings[axis], "data-outside", outside[axis]);
      });
      setNote(`${outside.includes(true) ? "Outside" : "Inside"} the dead zone`);
    },
  };
}

export function modeCard(steering) {
  const [modes, list] = [
    html("ul.modes", { "aria-label": "Modes" }),
    html("ul.actions", { tabindex: 0, "aria-label": "What each gesture does" }),
  ];
  const { element, setNote } = card("mode", "Mode", modes, list);
  const drawModes = rebuilt(modes, (names, mode) =>
    names.map((name) => html("li", { "aria-current": String(name === mode) }, titled(name))),
  );
  const drawList = rebuilt(list, (gestures, actions, steers) =>
    gestures.map((gesture, index) =>
      html(
        "li",
        gestureDrawing(gesture),
        html("div", html("b", titled(gesture)), html("span", capital(actions[index]))),
        steers && index < 9 && steering.key(`Digit${index + 1}`, index + 1, spoken(gesture)),
      ),
    ),
  );
  const mark = onChange((_, active, held) =>
    [...list.children].forEach((row, index) => {
      row.setAttribute("aria-current", index === active);
      row.style.setProperty("--held", index === active ? held : 0);
    }),
  );
  return {
    element,
    render({ arbiter, gesture, workspace }) {
      const { gestures = [], modes: names = [], mode } = arbiter ?? {};
      const actions = (arbiter?.actions ?? []).map((action) => actionWords(action, workspace));
      setNote(arbiter ? `${titled(mode)} · mapping ${arbiter.mapping}` : "No arbiter is reporting");
      show(modes, names.length > 1);
      drawModes(names, mode);
      drawList(gestures, actions, steering.isOffered);
      mark(
        [gestures, actions, steering.isOffered],
        gestures.indexOf(gesture?.label),
        arbiter?.hold_progress ?? 0,
      );
    },
  };
}

/** The keys for the forearm. Those for the gestures are in the mode's list. */
export function steeringStrip(steering) {
  const keys = (...each) =>
    html(
      "span.keys",
      each.map((key) => steering.key(...key)),
    );
  const forearm = html(
    "span.keys",
    keys(
      ["KeyA", "A", "forearm left"],
      ["KeyW", "W", "forearm down"],
      ["KeyS", "S", "forearm up"],
      ["KeyD", "D", "forearm right"],
    ),
    keys(["KeyQ", "Q", "palm down"], ["KeyE", "E", "palm up"]),
  );
  const words = html("span");
  const element = html("div.steering", html("p", html("b", "Be the wearer. "), words), forearm);
  return {
    element,
    render({ arbiter }) {
      show(element, steering.isOffered && arbiter);
      show(forearm, arbiter?.uses_imu);
      setText(
        words,
        `Hold a digit for a gesture${arbiter?.uses_imu ? ", a letter for the forearm" : ""}. Shift is stronger.`,
      );
    },
  };
}
