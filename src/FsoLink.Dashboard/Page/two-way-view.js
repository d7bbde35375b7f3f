import { byId, setRows } from "./dom.js";
import { count, prefix } from "./format.js";
import { History, key } from "./plot.js";

/** A two-way link's goodput and mode against time, and its counts. */
export class TwoWayView {
  #goodput = new History("traffic-plot", { series: 2, isFromZero: true });
  #modes = new History("mode-plot", { series: 2, isFromZero: true });

  /** @param {Status} status */
  show({ directions, seconds, link }) {
    for (const id of ["traffic", "modes", "two-way"]) byId(id).hidden = !directions;
    if (!directions) return;

    const [scale, letter] = prefix(link.payloadBitsPerSecond);
    /** @param {Figure} rate */
    const scaled = rate => rate === null ? null : rate / scale;
    byId("traffic-key").replaceChildren(`${letter}b/s`, ...key(directions.map(direction => direction.name)));
    byId("mode-key").replaceChildren(`its ${letter}b/s`, ...key(directions.map(direction => direction.mode ?? "none")));
    this.#goodput.add(seconds, directions.map(direction => scaled(direction.goodputBitsPerSecond)));
    this.#modes.add(seconds, directions.map(direction => scaled(direction.modeBitsPerSecond)));
    setRows("directions", directions.flatMap(rows));
  }
}

/** @param {Direction} direction @returns {import("./dom.js").Row[]} */
function rows({ name, mode, retransmissions, packetsDropped }) {
  return [
    [`Mode, ${name}`, mode ?? "none yet"],
    ["Sent again", count(retransmissions)],
    ["Dropped", count(packetsDropped), packetsDropped > 0 ? "warn" : ""],
  ];
}
