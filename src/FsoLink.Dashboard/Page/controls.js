import { post } from "./api.js";
import { byId, setText } from "./dom.js";
import { count, duration, fixed } from "./format.js";

// A slider that was just moved is left alone this long, until the status has caught up.
const SETTLING_MS = 800;

const SLIDERS = /** @type {const} */ ([["drive", "driveLevel", 2, ""], ["air-snr", "snrDb", 1, " dB"], ["photons", "signalPhotons", 2, ""], ["rytov", "rytovVariance", 2, ""]]);

/** The sliders and buttons, but for laser-off. */
export class Controls {
  #touchedMs = -SETTLING_MS;
  #isRecording = false;
  #isSending = false;
  /** @type {Record<string, number>} */
  #unsent = {};
  #complain;

  /** @param {(error: Error) => void} complain */
  constructor(complain) {
    this.#complain = complain;
    for (const [id, field] of SLIDERS) {
      input(id).addEventListener("input", () => {
        this.#touchedMs = performance.now();
        this.#unsent[field] = input(id).valueAsNumber;
        this.#send();
      });
    }

    byId("reset").addEventListener("click", () => post("counters/reset").catch(complain));
    byId("record").addEventListener("click", () => post(this.#isRecording ? "recording/stop" : "recording/start").catch(complain));
  }

  /** @param {Status} status */
  show({ controls, recording, state }) {
    input("drive").max = String(controls?.mostDriveLevel ?? 1);
    for (const [id, field, decimals, unit] of SLIDERS) {
      const value = controls?.[field];
      byId(`${id}-row`).hidden = value == null;
      setText(byId(`${id}-value`), fixed(value, decimals) + unit);
      if (performance.now() - this.#touchedMs > SETTLING_MS) input(id).value = String(value ?? 0);
    }

    this.#isRecording = recording?.isActive ?? false;
    byId("record").setAttribute("aria-pressed", String(this.#isRecording));
    setText(byId("record"), this.#isRecording ? `Stop at ${duration(recording?.seconds ?? 0)}` : "Record");
    if (recording) {
      const dropped = recording.samplesDropped > 0 ? ` The disk fell behind by ${count(recording.samplesDropped)} samples.` : "";
      setText(byId("recording"), (recording.error ? `Cut short. ${recording.error}` : `${recording.isActive ? "Into" : `Saved ${duration(recording.seconds)} as`} ${recording.path}`) + dropped);
      byId("recording").className = recording.error || dropped ? "bad" : "";
    }

    this.enable(state !== "ended");
  }

  /** @param {boolean} isEnabled */
  enable(isEnabled) {
    for (const id of ["drive", "air-snr", "photons", "rytov", "record", "reset"]) input(id).disabled = !isEnabled;
  }

  // One request at a time, so that a drag's values cannot overtake each other, or use up the connections that laser-off needs.
  async #send() {
    if (this.#isSending) return;
    this.#isSending = true;
    while (Object.keys(this.#unsent).length > 0) {
      const change = this.#unsent;
      this.#unsent = {};
      await post("controls", change).catch(this.#complain);
    }

    this.#isSending = false;
  }
}

/** @param {string} id */
function input(id) {
  return /** @type {HTMLInputElement} */ (byId(id));
}
