import { byId, colour, make } from "./dom.js";

/**
 * @typedef {object} PlotOptions
 * @property {number} [series] How many lines.
 * @property {boolean} [isLog] For error rates.
 * @property {boolean} [isBars]
 * @property {boolean} [isFromZero] For rates.
 * @property {number} [leastSpan] So that noise on a steady value does not fill the plot.
 * @property {string} [across] The unit, written after each tick.
 */

/** A uPlot that fills its box and follows the theme. */
export class Plot {
  /** @type {import("uplot")} */
  #plot;

  /** @param {string} id @param {PlotOptions} options */
  constructor(id, { series = 1, isLog = false, isBars = false, isFromZero = isBars, leastSpan = 10, across = "" }) {
    const box = byId(id);
    const axis = { stroke: () => colour("dim"), font: "11px system-ui, sans-serif", gap: 4, ticks: { show: false }, grid: { stroke: () => colour("line"), width: 1 } };
    /** @type {import("uplot").Scale} */
    const up = isLog ? { distr: 3, range: (_, least) => [10 ** Math.min(-6, Math.floor(Math.log10(least ?? 1))), 1] }
      : isFromZero ? { range: (_, _least, most) => [0, 1.1 * (most || 1)] }
      : { range: (_, least, most) => span(least ?? 0, most ?? 0, leastSpan) };
    /** @param {number} index @returns {import("uplot").Series} */
    const line = index => ({
      stroke: () => colour(`series-${index % 4}`),
      width: isBars ? 0 : 1.75,
      points: { show: false },
      ...(isBars && { fill: () => colour("series-0"), paths: uPlot.paths.bars?.({ size: [0.85] }) }),
    });
    this.#plot = new uPlot({
      width: 100,
      height: 100,
      padding: [8, 12, 0, 0],
      legend: { show: false },
      cursor: { show: false },
      scales: { x: { time: false }, y: up },
      axes: [
        { ...axis, size: 20, space: 60, values: (_, ticks) => ticks.map(tick => `${+tick.toPrecision(6)}${across}`) },
        { ...axis, size: 38, space: 26, ...(isLog && { splits: (_, _axis, least) => decades(least), filter: (_, ticks) => ticks, values: (_, ticks) => ticks.map(tick => tick === 1 ? "1" : tick.toExponential(0)) }) },
      ],
      series: [{}, ...Array.from({ length: series }, (_, index) => line(index))],
    }, undefined, box);
    new ResizeObserver(() => box.clientWidth > 0 && this.#plot.setSize({ width: box.clientWidth, height: box.clientHeight })).observe(box);
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.#plot.redraw());
  }

  /** @param {number[]} across @param {Figure[][]} lines */
  show(across, lines) {
    this.#plot.setData([across, ...lines]);
  }
}

/** The last half minute of some figures, against the signal's own time. */
export class History {
  static #POINTS = 400;

  /** @type {number[]} */
  #seconds = [];
  /** @type {Figure[][]} */
  #lines;
  #plot;

  /** @param {string} id @param {PlotOptions} options */
  constructor(id, options) {
    this.#lines = Array.from({ length: options.series ?? 1 }, () => []);
    this.#plot = new Plot(id, { ...options, across: " s" });
  }

  get isBlank() {
    return this.#lines.every(line => line.every(value => value === null));
  }

  /** @param {number} seconds @param {Figure[]} values */
  add(seconds, values) {
    if (seconds <= (this.#seconds.at(-1) ?? -1)) return;
    this.#seconds.push(seconds);
    this.#lines.forEach((line, index) => line.push(values[index] ?? null));
    if (this.#seconds.length > History.#POINTS) [this.#seconds, ...this.#lines].forEach(line => line.shift());
    this.#plot.show(this.#seconds, this.#lines);
  }
}

/** The names of a plot's lines, in their colours. @param {string[]} names */
export function key(names) {
  return names.map((name, index) => {
    const entry = make("i", name);
    entry.style.color = `var(--series-${index % 4})`;
    return entry;
  });
}

/** In steps of half the least span, so that the axis rarely moves. @param {number} least @param {number} most @param {number} leastSpan @returns {[number, number]} */
function span(least, most, leastSpan) {
  const step = leastSpan / 2;
  return [Math.floor(least / step - 0.5) * step, Math.ceil(most / step + 0.5) * step];
}

/** @param {number} least */
function decades(least) {
  const count = Math.round(-Math.log10(least));
  return Array.from({ length: Math.floor(count / 2) + 1 }, (_, index) => 10 ** (-2 * index)).reverse();
}
