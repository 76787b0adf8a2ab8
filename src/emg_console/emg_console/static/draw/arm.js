// The arm, its workspace and the wearer's keep-out zone, as solids of a Scene.

import { add, between, Frame, length, scale, subtract, unit, X, Y, Z } from "./geometry.js";
import { circle } from "./scene.js";

const CARBON = { light: "#7d8ba3", body: "#303a4d", dark: "#141a26" };
const HOUSING = { ...CARBON, cap: "#c3ccda" };
const METAL = { light: "#ffffff", body: "#b9c3d3", dark: "#6f7c92", cap: "#d5dce7" };
const FINGER = { light: "#9dc0ff", body: "#2f6fed", dark: "#173f9c" };
const CUP = { light: "#fff7ed", body: "#fdba74", dark: "#c2410c", cap: "#7c2d12" };
const PERSON = { light: "#eef2f9", body: "#d3dcec", dark: "#b2bfd6" };
const ZONE = { light: "#f59e0b05", body: "#f59e0b0c", dark: "#f59e0b22", edge: "#b4530977" };
const TOUCHED = { light: "#dc262611", body: "#dc262622", dark: "#dc262644", edge: "#c41e1e" };
const MOUTH = { light: "#ccfbf144", body: "#14b8a622", dark: "#0f766e44", edge: "#0f766e" };
const TARGET = { light: "#bbf7d0aa", body: "#22c55e88", dark: "#15803dbb", edge: "#14532d" };
const [INK, MOTION] = ["#4b5870", "#c2410c"];

const closed = (points) => [...points, points[0]];

function steps(low, high) {
  const step = 0.15 * Math.ceil((high - low) / 3);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => (first + i) * step);
}

function drawWorkspace(scene, { low, high }, isTouched) {
  const level = (z) =>
    closed([
      [low[0], low[1], z],
      [high[0], low[1], z],
      [high[0], high[1], z],
      [low[0], high[1], z],
    ]);
  const ground = Math.min(0, low[2]);
  const [floor, ceiling] = [level(ground), level(high[2])];
  scene.polygon(floor, "#ffffffcc");
  const grid = [
    ...steps(low[0], high[0]).map((x) => [
      [x, low[1], ground],
      [x, high[1], ground],
    ]),
    ...steps(low[1], high[1]).map((y) => [
      [low[0], y, ground],
      [high[0], y, ground],
    ]),
  ];
  scene.lines(grid, "#dbe2ed");
  scene.lines([floor], isTouched ? TOUCHED.edge : "#93a1b8", 1.5);
  scene.lines(
    [ceiling, ...floor.slice(1).map((corner, i) => [corner, ceiling[i + 1]])],
    isTouched ? TOUCHED.edge : "#a5b1c5",
    isTouched ? 2 : 1,
    [4, 5],
  );
}

function drawAxes(scene) {
  for (const [axis, name] of [
    [X, "+x"],
    [Y, "+y"],
  ]) {
    scene.arrow(scale(axis, 0.08), scale(axis, 0.22), INK, 1.6);
    scene.label(scale(axis, 0.27), name, { weight: 600 });
  }
}

function addWearer(scene, { from, to, radius }) {
  const up = (share, across = 0, ahead = 0) =>
    add(between(from, to, share), [across * radius, -ahead * radius, 0]);
  const chest = [
    [0, 0.42],
    [0.04, 0.46],
    [0.3, 0.42],
    [0.62, 0.54],
    [0.7, 0.5],
    [0.76, 0.2],
  ];
  const torso = chest.flatMap(([share, width]) =>
    circle([0, 0, 0], Z, width).map(([x, y]) => up(share, x, 0.62 * y)),
  );
  scene.shell(torso, up(0), up(0.76), radius * 0.5, PERSON);
  for (const side of [-1, 1]) {
    const [shoulder, elbow, hand] = [
      up(0.64, side * 0.58),
      up(0.3, side * 0.66),
      up(0.24, side * 0.45, 0.66),
    ];
    scene.capsule(shoulder, elbow, radius * 0.15, radius * 0.12, PERSON);
    scene.capsule(elbow, hand, radius * 0.12, radius * 0.09, PERSON);
  }
  scene.ball(up(0.92), radius * 0.29, PERSON);
}

function addZone(scene, { from, to, radius }, material) {
  // The zone ends at the floor.
  const rims = [from, to].flatMap((end) =>
    [Z, scene.towards].flatMap((axis) => circle(end, axis, radius, 64)),
  );
  scene.shell(
    rims.filter(([, , z]) => z > -0.001),
    from,
    to,
    radius,
    material,
  );
}

/** `tool` is at the fingertips, with z pointing ahead. `grip` runs from 0 open to 1 closed. */
function addHand(scene, tool, grip) {
  scene.capsule(tool.at(0, 0, -0.135), tool.at(0, 0, -0.08), 0.034, 0.044, CARBON);
  for (const [side, across] of [
    [1, 0],
    [-1, 0.024],
    [-1, -0.024],
  ]) {
    const points = [
      [0.03, -0.055],
      [0.062 - 0.032 * grip, -0.014 + 0.006 * grip],
      [0.064 - 0.056 * grip, 0.03],
    ];
    const [root, joint, tip] = points.map(([out, ahead]) => tool.at(across, side * out, ahead));
    scene.capsule(root, joint, 0.012, 0.011, FINGER);
    scene.capsule(joint, tip, 0.011, 0.008, FINGER);
  }
}

/** While the controller keeps a cup level. It tips towards the wearer. */
function addCup(scene, middle, tilt, outward) {
  const up = add(scale(Z, Math.cos(tilt)), scale(outward, -Math.sin(tilt)));
  const [foot, rim] = [-0.05, 0.05].map((height) => add(middle, scale(up, height)));
  scene.cylinder(foot, rim, 0.03, 0.04, CUP);
}

function addLinks(scene, frames) {
  const [base, shoulder, elbow, ...wrist] = frames;
  scene.cylinder([0, 0, 0], [0, 0, 0.016], 0.075, 0.07, METAL);
  scene.cylinder([0, 0, 0.016], base.at(0, 0, 0.006), 0.05, 0.043, CARBON);
  scene.cylinder(base.at(0, 0, 0.006), base.at(0, 0, -0.006), 0.045, 0.045, METAL);
  scene.cylinder(base.at(0, 0, -0.006), shoulder.origin, 0.043, 0.04, CARBON);
  for (const joint of [shoulder, elbow]) {
    for (const side of [-1, 1])
      scene.cylinder(
        joint.at(0, 0, side * 0.03),
        joint.at(0, 0, side * 0.056),
        0.046,
        0.041,
        HOUSING,
      );
    scene.ball(joint.origin, 0.046, CARBON);
  }
  scene.capsule(shoulder.origin, elbow.origin, 0.038, 0.033, CARBON);
  [elbow, ...wrist].reduce((from, to) => {
    scene.capsule(from.origin, to.origin, 0.033, 0.033, CARBON);
    scene.cylinder(to.at(0, 0, -0.005), to.at(0, 0, 0.005), 0.036, 0.036, {
      ...METAL,
      cap: CARBON.body,
    });
    return to;
  });
}

/** The frame of each joint, or none for an arm whose shape is not known. */
function jointFrames(chain, positions) {
  if (chain.length < 4 || !chain.every(({ name }) => Number.isFinite(positions?.[name]))) return [];
  let frame = new Frame();
  return chain.map((joint) => (frame = frame.then(joint).turn(2, positions[joint.name])));
}

/** A line to the floor and a spot on it, by which the eye finds a point's depth. */
function drawFoot(scene, point, radius, colour) {
  const foot = [point[0], point[1], 0];
  scene.polygon(circle(foot, Z, radius), `${colour}44`);
  scene.lines([[foot, point]], colour, 1.2, [2, 4]);
}

function drawPlaces(scene, places, goal) {
  for (const [name, { position }] of Object.entries(places ?? {})) {
    if (name === "mouth") continue;
    const colour = name === goal ? "#136c35" : INK;
    scene.polygon(circle(position, scene.towards, 0.011), colour);
    scene.label(add(position, scale(scene.up, -0.02 - 12 / scene.zoom)), name, {
      colour,
      weight: 600,
    });
  }
}

/** The way to the eyes is kept clear when `isSeat`: the wearer and their zones are left out. */
export function drawArm(
  scene,
  { workspace, joints, pose, grip, velocity, target, tilt, limiting, goal, isSeat },
) {
  const frames = jointFrames(workspace.joints, joints);
  const tool = frames.length ? frames.at(-1).then(workspace.tool) : pose && Frame.fromPose(pose);
  const { keep_out: zone, mouth } = workspace;
  drawWorkspace(scene, workspace.box, limiting === "workspace");
  if (zone) {
    const foot = circle([zone.from[0], zone.from[1], 0], Z, zone.radius, 64);
    scene.polygon(foot, limiting === "keep_out" ? TOUCHED.dark : "#f59e0b1c");
  }
  if (zone && !isSeat) {
    addWearer(scene, zone);
    addZone(scene, zone, limiting === "keep_out" ? TOUCHED : ZONE);
  }
  if (zone && mouth && !isSeat) {
    const { position, outward, radius } = mouth;
    const inside = zone.radius - length(subtract(position, zone.to).slice(0, 2));
    scene.cylinder(position, add(position, scale(outward, inside)), radius, radius, MOUTH);
  }
  if (frames.length) {
    const shadow = [...frames, tool].map(({ origin: [x, y] }) => [x, y, 0]);
    scene.lines([shadow], "#1e293b1c", 0.065 * scene.zoom);
    addLinks(scene, frames);
  }
  if (!isSeat) drawAxes(scene);
  if (target) {
    drawFoot(scene, target.centre, target.diameter / 2, "#15803d");
    scene.ball(target.centre, target.diameter / 2, TARGET);
  }
  if (tool) {
    drawFoot(scene, tool.origin, 0.03, "#2563eb");
    addHand(scene, tool, grip);
    if (tilt != null) addCup(scene, tool.origin, tilt, mouth?.outward ?? scale(Y, -1));
  }
  scene.drawSolids();
  drawPlaces(scene, workspace.places, goal);
  if (zone && !isSeat) {
    const { to, radius } = zone;
    scene.label(add(to, scale(scene.up, radius * 0.58)), "Keep out", {
      colour: "#8a3f07",
      weight: 600,
    });
  }
  // Over everything, since the arm may hide the target.
  if (target)
    scene.lines(
      [closed(circle(target.centre, scene.towards, target.diameter / 2))],
      "#16a34a",
      2.5,
    );
  if (tool && length(velocity) > 0.002) {
    const ahead = (metres) => add(tool.origin, scale(unit(velocity), metres));
    scene.arrow(ahead(0.05), ahead(0.13 + length(velocity) * 0.6), MOTION, 4);
  }
}
