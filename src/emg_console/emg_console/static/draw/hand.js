// Draws a gesture as SVG, from a jointed model of a hand.

import { svg } from "../dom.js";
import { add, between, hull, radians, scale, turned, X, Y, Z } from "./geometry.js";
import { poseOf } from "./poses.js";

// Knuckle, lengths of the bones, width, and degrees of full splay.
const FINGERS = [
  { root: [22, 74, 0], bones: [29, 18, 13], width: 15, splay: 15 },
  { root: [6, 78, 0], bones: [32, 20, 14], width: 15.5, splay: 2 },
  { root: [-10, 75, 0], bones: [29, 19, 13], width: 15, splay: -11 },
  { root: [-25, 67, 0], bones: [23, 14, 12], width: 13.5, splay: -27 },
];
const FULL_CURL = [78, 100, 55];
const THUMB_ROOT = [13, 17, 5];
const PALM = [
  [-14, 4],
  [14, 4],
  [-24, 28],
  [21, 40],
  ...FINGERS.map(({ root }) => [root[0] * 0.97, root[1] - 3]),
];
const LINE = 2.4;

const trace = (points) => `M${points.map(([x, y]) => `${x.toFixed(1)} ${y.toFixed(1)}`).join("L")}`;
const stroke = (kind, d, width) => svg("path", { class: kind, d, "stroke-width": width });
const depthOf = (points) => points.reduce((sum, point) => sum + point[2], 0) / points.length;

function fingerPoints({ root, bones, splay }, index, pose) {
  const curl = pose.curl[index];
  const sideways = radians(pose.splay?.[index] ?? splay * pose.spread * (1 - curl));
  let bend = 0;
  return bones.reduce(
    (points, bone, joint) => {
      bend += radians(FULL_CURL[joint] * curl);
      const direction = turned(turned(Y, X, bend), Z, -sideways);
      return [...points, add(points.at(-1), scale(direction, bone))];
    },
    [root],
  );
}

/** From the forearm's coordinates to the drawing's, with depth towards the viewer. */
function viewer(pose) {
  return (point) => {
    const [x, y, z] = turned(turned(point, Y, radians(pose.view)), Z, radians(pose.tilt));
    return [x, -y, z];
  };
}

function placer(pose) {
  const view = viewer(pose);
  return (point) => view(turned(turned(point, Z, -radians(pose.deviate)), X, radians(pose.flex)));
}

/** Its outline is open at the root, so that it grows out of the palm. */
function digit({ points, width, hasNail }) {
  const [joint, tip] = points.slice(-2);
  const clearOfPalm = [between(points[0], points[1], 0.15), ...points.slice(1)];
  return [
    stroke("edge open", trace(clearOfPalm), width + 2 * LINE),
    stroke("edge", trace([joint, tip]), width + 2 * LINE),
    stroke("skin", trace(points), width),
    hasNail &&
      stroke("nail", trace([between(joint, tip, 0.7), between(joint, tip, 1.05)]), width * 0.52),
  ];
}

/** Shapes that share one outline. */
function solid(shapes) {
  return [
    ...shapes.map(([d, width]) => stroke("edge filled", d, width + 2 * LINE)),
    ...shapes.map(([d, width]) => stroke("skin filled", d, width)),
  ];
}

function ring(y, across, deep) {
  return Array.from({ length: 12 }, (_, i) => [
    across * Math.cos((i * Math.PI) / 6),
    y,
    deep * Math.sin((i * Math.PI) / 6),
  ]);
}

/** Its `shapes`, and the `points` that a frame must hold. */
function hand(pose) {
  const [view, place] = [viewer(pose), placer(pose)];
  const showsBack = Math.abs(pose.view) > 120;
  const fingers = FINGERS.map((finger, index) => ({
    points: fingerPoints(finger, index, pose).map(place),
    width: finger.width,
    hasNail: showsBack,
  }));
  const thumb = { points: pose.thumb.map(place), width: 17, hasNail: showsBack };
  const palm = PALM.flatMap(([x, y]) => [
    [x, y, y > 50 ? -1 : -7],
    [x, y, y > 50 ? 3 : 8],
  ]).map(place);
  const outline = (points) => `${trace(hull(points))}Z`;
  const body = solid([
    [outline([...ring(2, 13, 8), ...ring(-58, 17, 13)].map(view)), 16],
    [outline(palm), 16],
    [outline([place(THUMB_ROOT), thumb.points[0], place([19, 50, 2])]), 18],
    ...[...fingers, thumb].map(({ points, width }) => [trace(points.slice(0, 2)), width]),
  ]);
  const digits = [...fingers, thumb].sort((a, b) => depthOf(a.points) - depthOf(b.points));
  const isBehind = ({ points }) => !showsBack && depthOf(points) < depthOf(palm) - 12;
  const creases = [
    [
      [17, 50, 8],
      [6, 40, 8],
      [2, 26, 8],
      [5, 13, 8],
    ],
    [
      [-24, 52, 8],
      [-12, 54, 8],
      [0, 58, 8],
      [9, 63, 8],
    ],
  ];
  const curve = ([first, ...rest]) =>
    `${trace([first])}C${trace(rest).slice(1).replaceAll("L", " ")}`;
  const band = [...ring(-44, 22, 17), ...ring(-64, 24, 19)].map(view);
  const shapes = [
    ...digits.filter(isBehind).flatMap(digit),
    ...body,
    ...(Math.abs(pose.view) < 45
      ? creases.map((points) => stroke("crease", curve(points.map(place)), 1.6))
      : []),
    ...digits.filter((each) => !isBehind(each)).flatMap(digit),
    stroke("band", outline(band), 8),
  ];
  return { shapes, points: [...band, ...digits.flatMap(({ points }) => points)] };
}

function arrow(points) {
  const [before, tip] = points.slice(-2);
  const heading = Math.atan2(tip[1] - before[1], tip[0] - before[0]);
  const barb = (side) => [
    tip[0] - 13 * Math.cos(heading + side),
    tip[1] - 13 * Math.sin(heading + side),
  ];
  return stroke("arrow", trace(points) + trace([barb(0.6), tip, barb(-0.6)]), 5);
}

/** The way that the wrist or forearm moves; empty for a gesture of the fingers. */
function movement(pose) {
  const shares = Array.from({ length: 13 }, (_, i) => i / 12);
  if (pose.twist) {
    const angles = shares.map((share) => radians(165 - 145 * share));
    return angles.map((angle) => [pose.twist * 58 * Math.cos(angle), -8 + 30 * Math.sin(angle)]);
  }
  if (pose.sways)
    return shares.map((share) => [140 * share - 70, -160 - 25 * Math.sin(Math.PI * share)]);
  if (!pose.flex && !pose.deviate) return [];
  return shares.map((share) => placer(partly(pose, 0.15 + 0.75 * share))([0, 164, 0]));
}

const partly = (pose, share) => ({
  ...pose,
  flex: pose.flex * share,
  deviate: pose.deviate * share,
});

function squareRound(points) {
  const ranges = [0, 1]
    .map((axis) => points.map((point) => point[axis]))
    .map((all) => [Math.min(...all), Math.max(...all)]);
  const size = Math.max(...ranges.map(([low, high]) => high - low)) + 30;
  return [...ranges.map(([low, high]) => (low + high - size) / 2), size, size];
}

/** Decorative: the gesture's name always stands beside it. */
export function gestureDrawing(gesture) {
  const pose = poseOf(gesture);
  const [{ shapes, points }, way] = [hand(pose), movement(pose)];
  const attributes = {
    class: pose.isUnknown ? "hand unknown" : "hand",
    viewBox: squareRound([...points, ...way]).join(" "),
    "aria-hidden": "true",
  };
  return svg(
    "svg",
    attributes,
    (pose.flex || pose.deviate) !== 0 && svg("g", { class: "ghost" }, hand(partly(pose, 0)).shapes),
    shapes,
    way.length > 0 && arrow(way),
    pose.isUnknown && svg("text", { x: 0, y: -16 }, "?"),
  );
}
