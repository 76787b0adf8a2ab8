// A small 3D painter on a 2D canvas, which needs no graphics card. Solids are drawn far to near.

import { between, cross, dot, hull, scale, subtract, unit, X, Z } from "./geometry.js";

const NEAREST = 0.08;

/** Points on a circle round `centre`, square to `axis`. */
export function circle(centre, axis, radius, count = 24) {
  const first = scale(unit(cross(axis, Math.abs(axis[2]) > 0.9 ? X : Z)), radius);
  const second = cross(axis, first);
  return Array.from({ length: count }, (_, index) => {
    const [cos, sin] = [Math.cos, Math.sin].map((of) => of((2 * Math.PI * index) / count));
    return centre.map((value, i) => value + cos * first[i] + sin * second[i]);
  });
}

export class Scene {
  #solids = [];

  /**
   * The camera looks at `focus` from `azimuth`, `elevation` and `distance`. `span` is what fits
   * there, in metres.
   */
  constructor(surface, { azimuth, elevation, focus, span, distance = 5 }) {
    const towards = [
      Math.cos(azimuth) * Math.cos(elevation),
      Math.sin(azimuth) * Math.cos(elevation),
      Math.sin(elevation),
    ];
    const right = [-Math.sin(azimuth), Math.cos(azimuth), 0];
    const zoom = Math.min(surface.height, surface.width / 1.45) / span;
    Object.assign(this, {
      surface,
      context: surface.context,
      focus,
      distance,
      towards,
      right,
      zoom,
      up: cross(towards, right),
    });
    Object.assign(this.context, { lineCap: "round", lineJoin: "round" });
  }

  /** x and y on the canvas, nearness, and pixels per metre there. */
  project(point) {
    const offset = subtract(point, this.focus);
    const near = dot(offset, this.towards);
    const size = (this.zoom * this.distance) / Math.max(NEAREST, this.distance - near);
    const { width, height } = this.surface;
    return [
      width / 2 + dot(offset, this.right) * size,
      height / 2 - dot(offset, this.up) * size,
      near,
      size,
    ];
  }

  /** Drawn at once, like `polygon` and `label`. */
  lines(paths, colour, width = 1, dash = []) {
    this.context.beginPath();
    for (const path of paths) this.#trace(this.#inView(path));
    Object.assign(this.context, { strokeStyle: colour, lineWidth: width }).setLineDash(dash);
    this.context.stroke();
    this.context.setLineDash([]);
  }

  polygon(points, colour) {
    this.#fill(this.#inView([...points, points[0]]), colour);
  }

  label(point, words, style) {
    if (this.#ahead(point) < 0) return;
    const [x, y] = this.project(point);
    this.surface.text(words, x, y, style);
  }

  arrow(from, to, colour, width) {
    const [start, tip] = [from, to].map((point) => this.project(point));
    const heading = Math.atan2(tip[1] - start[1], tip[0] - start[0]);
    const back = (side, size) => [
      tip[0] - size * Math.cos(heading + side),
      tip[1] - size * Math.sin(heading + side),
    ];
    this.context.beginPath();
    this.#trace([start, back(0, 2.5 * width)]);
    Object.assign(this.context, { strokeStyle: colour, lineWidth: width }).stroke();
    this.#fill([tip, back(0.45, 4 * width), back(-0.45, 4 * width)], colour);
  }

  /** A rod with round ends. A material is `{light, body, dark}`, and may have an `edge`. */
  capsule(from, to, fromRadius, toRadius, material) {
    this.#solid(from, to, Math.max(fromRadius, toRadius), material, (a, b) => {
      const heading = Math.atan2(b[1] - a[1], b[0] - a[0]);
      this.context.arc(a[0], a[1], fromRadius * a[3], heading + Math.PI / 2, heading - Math.PI / 2);
      this.context.arc(b[0], b[1], toRadius * b[3], heading - Math.PI / 2, heading + Math.PI / 2);
    });
  }

  ball(centre, radius, material) {
    this.capsule(centre, centre, radius, radius, material);
  }

  /** A rod with flat ends, of which the nearer shows in the material's `cap`. */
  cylinder(from, to, fromRadius, toRadius, material) {
    const axis = unit(subtract(to, from));
    const ends = [circle(from, axis, fromRadius), circle(to, axis, toRadius)].map((end) =>
      end.map((point) => this.project(point)),
    );
    const outline = () => this.#trace(hull(ends.flat()));
    const cap = () =>
      this.#fill(ends[dot(axis, this.towards) > 0 ? 1 : 0], material.cap ?? material.body);
    this.#solid(from, to, Math.max(fromRadius, toRadius), material, outline, cap);
  }

  /** The convex shape round `points`, shaded as a rod of that radius along `from` and `to`. */
  shell(points, from, to, radius, material) {
    this.#solid(from, to, radius, material, () =>
      this.#trace(hull(points.map((point) => this.project(point)))),
    );
  }

  drawSolids() {
    for (const { draw } of this.#solids.splice(0).sort((a, b) => a.near - b.near)) draw();
  }

  /** How far a point is beyond the nearest that the camera sees. */
  #ahead(point) {
    return this.distance - NEAREST - dot(subtract(point, this.focus), this.towards);
  }

  /** A path on the canvas, cut off where it passes behind the camera. */
  #inView(path) {
    const ahead = path.map((point) => this.#ahead(point));
    const kept = path.flatMap((point, i) => {
      const crosses = i > 0 && ahead[i - 1] * ahead[i] < 0;
      const cut = crosses && between(path[i - 1], point, ahead[i - 1] / (ahead[i - 1] - ahead[i]));
      return [cut, ahead[i] >= 0 && point].filter(Boolean);
    });
    return kept.map((point) => this.project(point));
  }

  #solid(from, to, radius, material, outline, finish) {
    if (this.#ahead(from) < 0 || this.#ahead(to) < 0) return;
    const [a, b, middle] = [from, to, between(from, to, 0.5)].map((point) => this.project(point));
    const draw = () => {
      this.context.beginPath();
      outline(a, b);
      this.context.closePath();
      this.context.fillStyle = this.#shading(a, b, middle, radius * middle[3], material);
      this.context.fill();
      Object.assign(this.context, {
        strokeStyle: material.edge ?? material.dark,
        lineWidth: 1,
      }).stroke();
      finish?.();
    };
    this.#solids.push({ near: middle[2], draw });
  }

  /** Lit from the upper left. */
  #shading(a, b, [x, y], radius, { light, body, dark }) {
    const isBall = Math.hypot(b[0] - a[0], b[1] - a[1]) < 1;
    let across = scale(unit([a[1] - b[1], b[0] - a[0]]), radius);
    if (across[0] + 1.5 * across[1] < 0) across = scale(across, -1);
    const gradient = isBall
      ? this.context.createRadialGradient(x - radius / 3, y - radius / 2.5, 0, x, y, radius)
      : this.context.createLinearGradient(
          x - across[0],
          y - across[1],
          x + across[0],
          y + across[1],
        );
    const stops = isBall
      ? [
          [0, light],
          [0.7, body],
          [1, dark],
        ]
      : [
          [0, body],
          [0.25, light],
          [0.6, body],
          [1, dark],
        ];
    for (const stop of stops) gradient.addColorStop(...stop);
    return gradient;
  }

  #trace(points) {
    points.forEach(([x, y], index) =>
      index ? this.context.lineTo(x, y) : this.context.moveTo(x, y),
    );
  }

  #fill(points, colour) {
    this.context.beginPath();
    this.#trace(points);
    this.context.fillStyle = colour;
    this.context.fill();
  }
}
