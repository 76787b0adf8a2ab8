// The 3D view, which can be turned by dragging or with its buttons.

import { button, card, html, setAttribute } from "../dom.js";
import { drawArm } from "../draw/arm.js";
import { clamp, radians } from "../draw/geometry.js";
import { Scene } from "../draw/scene.js";
import { Surface } from "../draw/surface.js";
import { percent } from "../words.js";

// The wearer sits on +y and faces -y.
const CAMERAS = {
  Corner: { azimuth: radians(36), elevation: radians(17), focus: [0.08, -0.02, 0.4], span: 1.14 },
  Side: { azimuth: 0, elevation: radians(3), focus: [0, 0, 0.56], span: 1.5 },
  Top: { azimuth: radians(90), elevation: radians(89), focus: [0, 0, 0.3], span: 1.85 },
};

function position(pose, grip) {
  const axes = ["x", "y", "z"].map(
    (axis) => `${axis} ${pose.position[axis]?.toFixed(2).replace("-", "−")}`,
  );
  return `${axes.join("  ")} m${grip == null ? "" : ` · grip ${percent(grip)}`}`;
}

export function armCard(...extras) {
  const surface = new Surface("The arm in its workspace");
  let camera = CAMERAS.Corner;
  const choices = Object.entries(CAMERAS).map(([name, preset]) => [
    preset,
    button("", name, () => (camera = preset)),
  ]);
  const views = html(
    "div.segments",
    { role: "group", "aria-label": "Point of view" },
    choices.map(([, choice]) => choice),
  );
  const { element, setNote } = card(
    "arm",
    "Arm",
    html("div.stage", surface.element, views),
    ...extras,
  );

  surface.canvas.addEventListener("pointerdown", (event) =>
    surface.canvas.setPointerCapture(event.pointerId),
  );
  surface.canvas.addEventListener("pointermove", ({ pointerId, movementX, movementY }) => {
    if (!surface.canvas.hasPointerCapture(pointerId)) return;
    const elevation = clamp(camera.elevation + movementY / 200, 0, radians(89));
    camera = { ...camera, azimuth: camera.azimuth - movementX / 150, elevation };
  });

  // Keyed by text, since a section is a new object whenever any part of it changes.
  const paint = surface.painter((seenFrom, workspace, text) => {
    if (workspace) drawArm(new Scene(surface, seenFrom), { workspace, ...JSON.parse(text) });
    else surface.text("No arm is reporting", surface.width / 2, surface.height / 2, { size: 15 });
  });

  return {
    element,
    render({ workspace, joints, pose, twist, state, practice }) {
      const velocity = Object.values(twist?.linear ?? {});
      const moving = {
        joints,
        pose,
        velocity,
        grip: state?.gripper ?? 0,
        target: practice?.target,
      };
      paint(camera, workspace, JSON.stringify(moving));
      setNote(
        pose ? position(pose, state?.gripper) : state ? "This arm does not say where it is" : "",
      );
      for (const [preset, choice] of choices)
        setAttribute(choice, "aria-pressed", preset === camera);
    },
  };
}
