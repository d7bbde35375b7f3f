import { byId, colour, setText } from "./dom.js";

const TITLES = { eye: ["Eye", "two symbols"], constellation: ["Constellation", "Q against I"], lasers: ["Lasers, separated", "second against first"], slots: ["Pulses", "over a symbol, from guard to guard"] };

/** The eye or the constellation, with an afterglow as on an analogue scope. */
export class Scope {
  static #SWEEPS = 8;

  #canvas = /** @type {HTMLCanvasElement} */ (byId("scope"));
  /** @type {ScopePicture[]} */
  #sweeps = [];

  constructor() {
    new ResizeObserver(() => this.#draw()).observe(this.#canvas);
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.#draw());
  }

  /** @param {ScopePicture} picture */
  add(picture) {
    this.#sweeps = [...this.#sweeps.slice(1 - Scope.#SWEEPS), picture];
    const [title = "", axes = ""] = TITLES[picture.kind];
    setText(byId("scope-title"), title);
    setText(byId("scope-axes"), this.#sweeps.some(sweep => sweep.x.length > 0) ? axes : "no frame found");
    this.#draw();
  }

  #draw() {
    const width = this.#canvas.clientWidth, height = this.#canvas.clientHeight, pen = this.#canvas.getContext("2d");
    if (!pen || width === 0) return;
    Object.assign(this.#canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
    pen.scale(devicePixelRatio, devicePixelRatio);

    // An eye runs from dark, at 0, to twice the mean light, or further for PPM.
    const kind = this.#sweeps.at(-1)?.kind, isEye = kind === "eye" || kind === "slots", unit = Math.min(width, height) / 3.4;
    const levels = this.#sweeps.flatMap(sweep => sweep.y).map(y => y ?? 0).sort((a, b) => a - b), top = Math.max(3, Math.ceil(levels[Math.floor(0.97 * levels.length)] ?? 0));
    const across = (/** @type {number} */ x) => width / 2 + x * (isEye ? width / 2 : unit);
    const up = (/** @type {number} */ y) => isEye ? height * (top - y) / (top + 0.7) : height / 2 - y * unit;

    pen.strokeStyle = colour("line");
    for (const tick of [-1, 0, 1]) {
      pen.strokeRect(Math.round(across(tick)) + 0.5, -1, 0, height + 2);
      pen.strokeRect(-1, Math.round(up(isEye ? tick + 1 : tick)) + 0.5, width + 2, 0);
    }

    pen.strokeStyle = pen.fillStyle = colour("series-0");
    this.#sweeps.forEach((sweep, age) => {
      pen.globalAlpha = (isEye ? 0.45 : 0.7) * (age + 1) / this.#sweeps.length;
      pen.beginPath();
      sweep.x.forEach((x, index) => {
        const y = sweep.y[index];
        if (x == null || y == null) return;
        if (!isEye) pen.rect(across(x) - 0.8, up(y) - 0.8, 1.6, 1.6);
        else if (x > (sweep.x[index - 1] ?? Infinity)) pen.lineTo(across(x), up(y));
        else pen.moveTo(across(x), up(y));
      });
      if (isEye) pen.stroke();
      else pen.fill();
    });
  }
}
