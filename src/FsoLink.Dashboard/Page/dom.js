// All text reaches the page through textContent, so a name from a profile or a capture is never markup.

/** @param {string} id */
export function byId(id) {
  const found = document.getElementById(id);
  if (!found) throw new Error(`The page has no #${id}.`);
  return found;
}

/** @param {Element} element @param {string} text */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/** @param {string} tag @param {string} text @param {string} [className] */
export function make(tag, text, className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

/** @param {Element} element @param {string} value @param {string} unit @param {string} [mood] */
export function setReading(element, value, unit, mood = "") {
  element.replaceChildren(value, make("span", unit));
  element.className = mood;
}

/** @typedef {[label: string, value: string, mood?: string]} Row */

/** @param {string} id @param {Row[]} rows */
export function setRows(id, rows) {
  byId(id).replaceChildren(...rows.flatMap(([label, value, mood]) => [make("dt", label), make("dd", value, mood)]));
}

/** Makes a button a toggle. @param {string} id @param {(isOn: boolean) => void} changed */
export function toggle(id, changed) {
  const button = byId(id);
  button.addEventListener("click", () => {
    const isOn = button.getAttribute("aria-pressed") !== "true";
    button.setAttribute("aria-pressed", String(isOn));
    changed(isOn);
  });
}

/** A colour of the theme that is now in force. @param {string} name */
export function colour(name) {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
}
