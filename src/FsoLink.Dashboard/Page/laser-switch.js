import { byId, setText } from "./dom.js";

// The lamp says what the laser is, and the button beside it what a click does.

/** @typedef {{ kind: "on" | "off" | "unknown", text: string }} Lamp */

/** @type {Lamp} */
const UNKNOWN = { kind: "unknown", text: "Laser state unknown" };

/**
 * Null where there is no laser to speak of. "Off" needs every driver's word.
 * @param {Status} status @returns {Lamp | null}
 */
function lampFor({ link, lasers }) {
  if (lasers.some(laser => laser.output === "on")) return { kind: "on", text: "Laser is ON" };
  if (lasers.some(laser => laser.output !== "off")) return UNKNOWN;
  if (lasers.length > 0) return { kind: "off", text: "Laser is off" };
  return link.source === "hardware" ? { kind: "unknown", text: "Laser not controlled" } : null;
}

/** @param {Lamp | null} lamp */
function showLamp(lamp) {
  const element = byId("laser-state");
  element.hidden = lamp == null;
  element.dataset.kind = lamp?.kind ?? "";
  setText(element, lamp?.text ?? "");
}

/** @param {Status} status */
export function showLaser(status) {
  const button = byId("laser-off");
  const stop = status.link.source === "replay" ? "Stop" : "Stop link";
  setText(button, status.lasers.length > 0 ? "Switch laser off" : stop);
  button.toggleAttribute("disabled", status.state === "ended");
  showLamp(lampFor(status));
}

/** An old reading must not pass for the laser's state. */
export function doubtLaser() {
  if (!byId("laser-state").hidden) showLamp(UNKNOWN);
}
