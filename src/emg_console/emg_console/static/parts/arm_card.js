// The 3D view, which can be turned by dragging or with its buttons.

import { button, card, html, setAttribute, setText, show } from "../dom.js";
import { drawArm } from "../draw/arm.js";
import { add, clamp, degrees, radians, scale } from "../draw/geometry.js";
import { Scene } from "../draw/scene.js";
import { Surface } from "../draw/surface.js";
import { capital, percent, sentence } from "../words.js";

const USUAL_HEAD = [0, 0.55, 0.7];

/** From just behind and above the wearer's head, who is taken to face the arm's base. */
function fromTheSeat(workspace) {
  const head = workspace.keep_out?.to ?? USUAL_HEAD;
  const azimuth = Math.atan2(head[1], head[0]);
  const ahead = [-Math.cos(azimuth), -Math.sin(azimuth), 0];
  const focus = add(head, add(scale(ahead, 0.7), [0, 0, -0.33]));
  return { azimuth, elevation: radians(33), focus, span: 0.9, distance: 1.25, isSeat: true };
}

// The usual wearer sits on +y and faces -y.
const CAMERAS = {
  Corner: () => ({
    azimuth: radians(36),
    elevation: radians(17),
    focus: [0.08, -0.02, 0.4],
    span: 1.14,
  }),
  Seat: fromTheSeat,
  Side: () => ({ azimuth: 0, elevation: radians(3), focus: [0, 0, 0.56], span: 1.5 }),
  Top: () => ({ azimuth: radians(90), elevation: radians(89), focus: [0, 0, 0.3], span: 1.85 }),
};

function position({ position: place }) {
  const axes = [..."xyz"].map((axis) => `${axis} ${place[axis]?.toFixed(2).replace("-", "−")}`);
  return `${axes.join("  ")} m`;
}

/** Where the hand is, and how it holds. */
export function armWords({ state, arm }) {
  const cup =
    arm?.level &&
    (degrees(arm.tilt) < 5 ? "cup level" : `cup tipped ${Math.round(degrees(arm.tilt))}°`);
  const where = arm?.in_mouth_zone ? "in the mouth zone" : arm?.at_place && `at ${arm.at_place}`;
  const grip = state?.gripper != null && `grip ${percent(state.gripper)}`;
  return capital([where, cup, grip].filter(Boolean).join(" · "));
}

/** `view` is the name of the camera that it starts with. */
export function armStage(view) {
  const surface = new Surface("The arm in its workspace");
  let [chosen, turn] = [view, [0, 0]];
  surface.canvas.addEventListener("pointerdown", (event) =>
    surface.canvas.setPointerCapture(event.pointerId),
  );
  surface.canvas.addEventListener("pointermove", ({ pointerId, movementX, movementY }) => {
    if (!surface.canvas.hasPointerCapture(pointerId)) return;
    turn = [turn[0] - movementX / 150, clamp(turn[1] + movementY / 200, -Math.PI / 2, Math.PI / 2)];
  });

  // Keyed by text, since a section is a new object whenever any part of it changes.
  const paint = surface.painter((name, [round, up], workspace, text) => {
    if (!workspace)
      return surface.text("No arm is reporting", surface.width / 2, surface.height / 2, {
        size: 15,
      });
    const { azimuth, elevation, isSeat, ...camera } = CAMERAS[name](workspace);
    const angles = { azimuth: azimuth + round, elevation: clamp(elevation + up, 0, radians(89)) };
    drawArm(new Scene(surface, { ...camera, ...angles }), {
      workspace,
      isSeat,
      ...JSON.parse(text),
    });
  });
  return {
    element: html("div.stage", surface.element),
    choose: (name) => ([chosen, turn] = [name, [0, 0]]),
    isChosen: (name) => name === chosen,
    render({ workspace, joints, pose, twist, state, arm, wearer, practice }) {
      const moving = {
        joints,
        pose,
        velocity: Object.values(twist?.linear ?? {}),
        grip: state?.gripper ?? 0,
        target: practice?.target,
        tilt: arm?.level ? arm.tilt : null,
        limiting: arm?.limiting,
        goal: arm?.going_to || wearer?.place,
      };
      paint(chosen, turn, workspace, JSON.stringify(moving));
    },
  };
}

export function armCard(...extras) {
  const stage = armStage("Corner");
  const names = Object.keys(CAMERAS);
  const choices = names.map((name) => button("", name, () => stage.choose(name)));
  const [coordinates, unguarded] = [html("p.coordinates"), html("p.unguarded")];
  stage.element.append(
    html("div.segments", { role: "group", "aria-label": "Point of view" }, choices),
    coordinates,
  );
  const { element, setNote } = card("arm", "Arm", stage.element, unguarded, ...extras);
  return {
    element,
    render(live) {
      const { pose, state, arm } = live;
      stage.render(live);
      setNote(pose || !state ? armWords(live) : "This arm does not say where it is");
      setText(coordinates, pose ? position(pose) : "");
      show(unguarded, arm?.unguarded);
      setText(unguarded, sentence(arm?.unguarded ?? ""));
      names.forEach((name, i) => setAttribute(choices[i], "aria-pressed", stage.isChosen(name)));
    },
  };
}
