import { byId, setReading, setText, toggle } from "./dom.js";
import { fixed } from "./format.js";

// The bar spans this much below the peak, so that the last decibel of an alignment can be seen.
const BAR_DEPTH_DB = 20, BAR_ABOVE_DB = 2;
// A new reading's weight. Turbulence would make the digits a blur.
const SMOOTHING = 0.35;
// The tone is at this pitch at the peak, and an octave lower for each so many decibels.
const PEAK_HERTZ = 1320, DB_PER_OCTAVE = 6, LOWEST_HERTZ = 130;

/** One huge reading for each aperture. It needs samples, not frames. */
export class AlignView {
  /** @type {{ db: number, peakDb: number }[]} */
  #meters = [];
  #usesMean = false;
  /** @type {{ audio: AudioContext, oscillator: OscillatorNode, volume: GainNode } | undefined} */
  #tone;

  constructor() {
    byId("reset-peaks").addEventListener("click", () => this.#meters = []);
    toggle("use-mean", isOn => {
      this.#usesMean = isOn;
      this.#meters = [];
    });
    toggle("tone", isOn => {
      this.#tone?.audio.close();
      this.#tone = isOn ? startTone() : undefined;
    });
  }

  /** @param {Status} status */
  show({ apertures, recent, state }) {
    const box = byId("apertures"), template = /** @type {HTMLTemplateElement} */ (byId("aperture"));
    while (box.children.length < apertures.length) box.append(template.content.cloneNode(true));
    this.#meters = apertures.map((aperture, index) => {
      const now = this.#usesMean ? 20 * Math.log10(Math.max(1e-7, Math.abs(aperture.mean ?? 0))) : aperture.levelDbfs ?? -140, before = this.#meters[index];
      const db = before ? before.db + SMOOTHING * (now - before.db) : now;
      return { db, peakDb: Math.max(db, before?.peakDb ?? db) };
    });
    this.#meters.forEach((meter, index) => draw(/** @type {Element} */ (box.children[index]), index, meter, (recent?.clippedFraction ?? 0) > 0.01));
    setText(byId("align-help"), this.#usesMean ? "The mean of the samples, which needs DC coupling." : "The rms of the modulation and the noise. For an unmodulated beam, choose Steady beam.");
    this.#sound(state === "ended" ? null : this.#meters.reduce((sum, meter) => sum + (meter.peakDb - meter.db) / this.#meters.length, 0));
  }

  /** A tone that held its pitch with no news would mislead. */
  silence() {
    this.#sound(null);
  }

  /** @param {Figure} belowPeakDb */
  #sound(belowPeakDb) {
    if (!this.#tone) return;
    const { audio, oscillator, volume } = this.#tone;
    volume.gain.setTargetAtTime(belowPeakDb == null ? 0 : 0.12, audio.currentTime, 0.03);
    oscillator.frequency.setTargetAtTime(Math.max(LOWEST_HERTZ, PEAK_HERTZ / 2 ** ((belowPeakDb ?? 0) / DB_PER_OCTAVE)), audio.currentTime, 0.04);
  }
}

function startTone() {
  const audio = new AudioContext(), oscillator = new OscillatorNode(audio), volume = new GainNode(audio, { gain: 0 });
  oscillator.connect(volume).connect(audio.destination);
  oscillator.start();
  return { audio, oscillator, volume };
}

/** @param {Element} section @param {number} index @param {{ db: number, peakDb: number }} meter @param {boolean} isClipping */
function draw(section, index, { db, peakDb }, isClipping) {
  const part = (/** @type {string} */ tag) => /** @type {HTMLElement} */ (section.querySelector(tag));
  const place = (/** @type {number} */ value) => `${100 * Math.max(0, value - peakDb + BAR_DEPTH_DB) / (BAR_DEPTH_DB + BAR_ABOVE_DB)}%`;
  setText(part("h2"), `Aperture ${index + 1}${isClipping ? ": the ADC is clipping" : ""}`);
  setReading(part("output"), fixed(db, 1), "dBFS", isClipping ? "bad" : "");
  setText(part("p"), `Peak ${fixed(peakDb, 1)}, now ${fixed(peakDb - db, 1)} dB under`);
  part("i").style.width = place(db);
  part("b").style.left = place(peakDb);
}
