const UNKNOWN = "–";

/** @param {Figure | undefined} value @param {number} decimals */
export function fixed(value, decimals) {
  return value == null ? UNKNOWN : value.toFixed(decimals).replace("-", "−");
}

/** @param {Figure | undefined} value */
export function rate(value) {
  return value == null ? UNKNOWN : value === 0 ? "0" : value >= 0.01 ? value.toPrecision(2) : value.toExponential(1);
}

/** @param {Figure | undefined} share @param {number} [decimals] */
export function percent(share, decimals = 0) {
  return share == null ? UNKNOWN : `${fixed(100 * share, decimals)}%`;
}

/** @param {number} value */
export function count(value) {
  return value.toLocaleString("en-US");
}

/** The power of a thousand that suits a value, and its prefix. @param {number} value @returns {[number, string]} */
export function prefix(value) {
  return value >= 1e9 ? [1e9, "G"] : value >= 1e6 ? [1e6, "M"] : value >= 1e3 ? [1e3, "k"] : [1, ""];
}

/** @param {number} seconds */
export function duration(seconds) {
  return seconds < 1 ? `${(1000 * seconds).toFixed(0)} ms` : seconds < 60 ? `${seconds.toFixed(1)} s` : `${Math.floor(seconds / 60)} min ${Math.floor(seconds % 60)} s`;
}
