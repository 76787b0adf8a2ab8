// Points are arrays. A frame is an origin and three axes.

export const add = (a, b) => a.map((value, i) => value + b[i]);
export const subtract = (a, b) => a.map((value, i) => value - b[i]);
export const scale = (a, factor) => a.map((value) => value * factor);
export const dot = (a, b) => a.reduce((sum, value, i) => sum + value * b[i], 0);
export const length = (a) => Math.hypot(...a);
export const unit = (a) => scale(a, 1 / (length(a) || 1));
export const between = (a, b, share) => add(a, scale(subtract(b, a), share));
export const cross = ([a, b, c], [x, y, z]) => [b * z - c * y, c * x - a * z, a * y - b * x];
export const radians = (degrees) => (degrees * Math.PI) / 180;
export const degrees = (angle) => (angle * 180) / Math.PI;
export const clamp = (value, low, high) => Math.min(high, Math.max(low, value));
export const [X, Y, Z] = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];

/** Turns a point about a unit axis through the origin. */
export function turned(point, axis, angle) {
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  const along = scale(axis, dot(axis, point) * (1 - cos));
  return add(add(scale(point, cos), scale(cross(axis, point), sin)), along);
}

export class Frame {
  constructor(origin = [0, 0, 0], axes = [X, Y, Z]) {
    Object.assign(this, { origin, axes });
  }

  static fromPose({ position, orientation: { x, y, z, w } }) {
    const angle = 2 * Math.atan2(Math.hypot(x, y, z), w);
    const axes = [X, Y, Z].map((axis) => turned(axis, unit([x, y, z]), angle));
    return new Frame([position.x, position.y, position.z], axes);
  }

  at(...local) {
    return this.axes.reduce((sum, axis, i) => add(sum, scale(axis, local[i])), this.origin);
  }

  /** About its own axis of that index. */
  turn(index, angle) {
    return new Frame(
      this.origin,
      this.axes.map((axis) => turned(axis, this.axes[index], angle)),
    );
  }

  /** As a URDF joint is placed. */
  then({ xyz, rpy: [roll, pitch, yaw] }) {
    return new Frame(this.at(...xyz), this.axes).turn(2, yaw).turn(1, pitch).turn(0, roll);
  }
}

/** The convex outline of points, by their first two coordinates. */
export function hull(points) {
  const sorted = [...points].sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  const bends = (o, a, b) => (a[0] - o[0]) * (b[1] - o[1]) - (a[1] - o[1]) * (b[0] - o[0]) > 0;
  const half = (list) => {
    const kept = [];
    for (const point of list) {
      while (kept.length > 1 && !bends(kept.at(-2), kept.at(-1), point)) kept.pop();
      kept.push(point);
    }
    return kept.slice(0, -1);
  };
  return [...half(sorted), ...half(sorted.reverse())];
}
