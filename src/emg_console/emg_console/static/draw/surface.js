// A canvas that fills its box, sharp on any screen.

import { html } from "../dom.js";

const FONT = "Inter, system-ui, sans-serif";

export class Surface {
  width = 0;
  height = 0;
  ratio = 1;
  #size = [0, 0];

  constructor(label) {
    this.canvas = html("canvas", { role: "img", "aria-label": label });
    this.context = this.canvas.getContext("2d");
    this.element = html("div.surface", this.canvas);
    new ResizeObserver(([{ contentRect }]) => {
      this.#size = [Math.floor(contentRect.width), Math.floor(contentRect.height)];
    }).observe(this.element);
  }

  /** Takes up a new size. True if there was one, which wipes the canvas. */
  fit() {
    const [width, height] = this.#size;
    const ratio = Math.min(2, Math.ceil(devicePixelRatio));
    if (width === this.width && height === this.height && ratio === this.ratio) return false;
    Object.assign(this, { width, height, ratio });
    Object.assign(this.canvas, { width: width * ratio, height: height * ratio });
    Object.assign(this.canvas.style, { width: `${width}px`, height: `${height}px` });
    this.context.scale(ratio, ratio);
    return true;
  }

  /** A function that paints afresh, but only if the size or one of its arguments has changed. */
  painter(paint) {
    let last = [];
    return (...values) => {
      const changed = this.fit() || values.some((value, i) => value !== last[i]);
      if (!changed || !this.width || !this.height) return;
      last = values;
      this.context.clearRect(0, 0, this.width, this.height);
      paint(...values);
    };
  }

  text(words, x, y, { align = "center", colour = "#4b5870", size = 12, weight = 500 } = {}) {
    const style = {
      font: `${weight} ${size}px ${FONT}`,
      textAlign: align,
      textBaseline: "middle",
      fillStyle: colour,
    };
    Object.assign(this.context, style).fillText(words, x, y);
  }
}
