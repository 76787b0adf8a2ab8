// What the wearer does: the gesture and the forearm.

import { card, html, meter, rebuilt, setAttribute, setText, show, svg } from "../dom.js";
import { clamp, degrees } from "../draw/geometry.js";
import { gestureDrawing } from "../draw/hand.js";
import { capital, directed, sentence, spoken, titled } from "../words.js";

function gestureNote(gesture, profile) {
  if (!gesture) return profile?.path === "" ? "Calibrate first" : "";
  if (gesture.rejection.startsWith("refit")) return "Refit needed";
  if (gesture.rejection) return `${spoken(gesture.raw_label)}? ${capital(gesture.rejection)}`;
  return gesture.fault;
}

export function gestureCard() {
  const [picture, name, note] = [html("div.picture"), html("p.name"), html("p.why")];
  const [confidence, speed] = [meter("Confidence"), meter("Speed")];
  const body = html("div.gesture-now", picture, html("div", name, note));
  const { element, setNote } = card(
    "gesture",
    "Gesture",
    body,
    html("div.meters", confidence.element, speed.element),
  );
  const draw = rebuilt(picture, gestureDrawing);
  return {
    element,
    render({ gesture, profile, wearer }) {
      setNote(wearer?.wearer ?? "");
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
  ["Pointing", "left", "right"],
  ["Height", "up", "down"],
  ["Palm", "up", "down"],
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
        setText(readings[axis], directed(degrees(arbiter.angles[axis]), "°", ...words));
        setAttribute(readings[axis], "data-outside", outside[axis]);
      });
      setNote(outside.includes(true) ? "Steering" : "At neutral");
    },
  };
}
