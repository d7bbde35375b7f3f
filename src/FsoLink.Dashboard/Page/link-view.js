import { byId, make, setReading, setRows, setText } from "./dom.js";
import { count, duration, fixed, percent, prefix, rate } from "./format.js";
import { History, key, Plot } from "./plot.js";
import { Scope } from "./scope.js";
import { TwoWayView } from "./two-way-view.js";

const NOTICEABLE_CLIPPING = 1e-3;

/** The readouts, plots and side panels. */
export class LinkView {
  #snr = new History("snr-plot", {});
  #errors = new History("error-plot", { series: 3, isLog: true });
  #spectrum = new Plot("spectrum-plot", { leastSpan: 40 });
  #fades = new Plot("fade-plot", { isBars: true, across: " dB" });
  #subcarriers = new Plot("subcarrier-plot", {});
  #scope = new Scope();
  #twoWay = new TwoWayView();
  /** @type {History | undefined} */
  #levels;
  #countsPhotons = false;

  constructor() {
    byId("error-key").replaceChildren(...key(["before FEC", "after", "frames"]));
  }

  /** @param {Status} status */
  show(status) {
    showReadouts(status);
    this.#showPhotons(status);
    showPanels(status);
    showPaths(status.pathGains);
    this.#showHistories(status);
    this.#showPictures(status);
    this.#twoWay.show(status);
  }

  /** A counter's photons take the SNR's place. @param {Status} status */
  #showPhotons({ recent, controls }) {
    this.#countsPhotons ||= (recent?.signalPhotons ?? controls?.signalPhotons) != null;
    if (!this.#countsPhotons) return;
    setText(byId("snr-title"), "Photons");
    setText(byId("snr-plot-title"), "Photons");
    setText(byId("snr-unit"), "in a pulse");
    setReading(byId("snr"), fixed(recent?.signalPhotons, 2), "a pulse");
    setText(byId("snr-note"), `background ${recent?.backgroundPhotons?.toPrecision(2) ?? "-"} a slot`);
  }

  /** @param {Status} status */
  #showHistories({ seconds, recent, apertures }) {
    if (!recent) return;
    this.#snr.add(seconds, [this.#countsPhotons ? recent.signalPhotons : recent.snrDb]);
    // A log axis has no zero, so a second with no errors is a gap in the line.
    this.#errors.add(seconds, [recent.preFecBer || null, recent.ber || null, recent.fer || null]);
    byId("no-errors").hidden = recent.fer !== 0 || !this.#errors.isBlank;
    if (!this.#levels && apertures.length > 0) {
      this.#levels = new History("level-plot", { series: apertures.length });
      byId("level-key").replaceChildren("dBFS", ...key(apertures.length > 1 ? apertures.map((_, index) => `${index + 1}`) : []));
    }

    this.#levels?.add(seconds, apertures.map(aperture => aperture.levelDbfs));
  }

  /** @param {Status} status */
  #showPictures({ scope, spectrum, fades, subcarrierSnrDb }) {
    if (scope) this.#scope.add(scope);
    if (spectrum) {
      const [scale, letter] = prefix(spectrum.firstHertz + spectrum.db.length * spectrum.stepHertz);
      setText(byId("spectrum-unit"), `dBFS against ${letter}Hz`);
      this.#spectrum.show(spectrum.db.map((_, bin) => (spectrum.firstHertz + bin * spectrum.stepHertz) / scale), [spectrum.db]);
    }

    setText(byId("scintillation"), fades ? `scintillation index ${fades.scintillationIndex.toFixed(3)}` : "no frame found");
    this.#fades.show(fades?.shares.map((_, bin) => fades.firstDb + (bin + 0.5) * fades.stepDb) ?? [], [fades?.shares ?? []]);
    byId("subcarriers").hidden = !subcarrierSnrDb;
    if (subcarrierSnrDb) this.#subcarriers.show(subcarrierSnrDb.map((_, index) => index), [subcarrierSnrDb]);
  }
}

/** @param {Status} status */
function showReadouts({ recent, totals, apertures, link }) {
  const [scale, letter] = prefix(link.payloadBitsPerSecond), isClipping = (recent?.clippedFraction ?? 0) > NOTICEABLE_CLIPPING;
  const levels = apertures.flatMap(aperture => aperture.levelDbfs ?? []), goodput = recent?.goodputBitsPerSecond;
  setReading(byId("snr"), fixed(recent?.snrDb, 1), "dB");
  setReading(byId("level"), fixed(levels.length > 0 ? Math.max(...levels) : null, 1), "dBFS", isClipping ? "bad" : "");
  setText(byId("level-note"), isClipping ? "the ADC is clipping" : levels.length > 1 ? `best of ${levels.length} apertures` : "rms of the swing");
  for (const [id, field] of /** @type {const} */ ([["pre-fec", "preFecBer"], ["ber", "ber"], ["fer", "fer"]])) {
    setReading(byId(id), rate(recent?.[field]), "", field === "preFecBer" || recent?.[field] == null ? "" : recent[field] === 0 ? "good" : "bad");
    setText(byId(`${id}-note`), `${rate(totals?.[field])} in all`);
  }

  setReading(byId("goodput"), fixed(goodput == null ? null : goodput / scale, link.payloadBitsPerSecond / scale < 100 ? 2 : 0), `${letter}b/s`);
  setText(byId("goodput-note"), `of ${(link.payloadBitsPerSecond / scale).toPrecision(3)} ${letter}b/s`);
}

/** @param {Laser} laser @param {string} label @returns {import("./dom.js").Row[]} */
function laserRows(laser, label) {
  return [
    [label, laser.output === "on" ? "EMITTING" : laser.output === "off" ? "off" : "UNKNOWN", laser.output === "off" ? "" : "bad"],
    ["Current", `${fixed(laser.current == null ? null : 1000 * laser.current, 1)} mA`],
    laser.thermistorOhms == null ? ["Temperature", `${fixed(laser.temperature, 1)} °C`] : ["Thermistor", `${fixed(laser.thermistorOhms, 0)} Ω`],
    ["Interlock", laser.interlockOpen == null ? "not reported" : laser.interlockOpen ? "OPEN" : "closed", laser.interlockOpen ? "bad" : ""],
    ...laser.fault ? [/** @type {import("./dom.js").Row} */ (["Fault", laser.fault, "bad"])] : [],
  ];
}

/** @param {Status} status */
function showPanels({ link, lasers, totals, recent }) {
  const noDriver = link.source === "replay" ? "none in a replay" : link.hasLaserDriver ? "not in use here" : link.source === "simulated" ? "none; simulated" : "none; set by hand";
  setRows("lasers", lasers.length === 0 ? [["Driver", noDriver]] : lasers.flatMap((laser, index) => laserRows(laser, lasers.length > 1 ? `Laser ${index + 1}` : "Output")));
  if (!totals || !recent) return;
  setRows("counters", [
    ["Time", duration(totals.seconds)],
    ["Frames received", count(totals.framesReceived)],
    ["Failed the CRC", count(totals.frameErrors), totals.frameErrors > 0 ? "warn" : ""],
    ["Never found", count(totals.framesLost), totals.framesLost > 0 ? "warn" : ""],
    ["Availability", percent(totals.availability, 3), totals.outages > 0 ? "warn" : ""],
    ["Outages", count(totals.outages), totals.outages > 0 ? "warn" : ""],
    ["Longest outage", totals.outages > 0 ? duration(totals.longestOutageSeconds) : "none"],
  ]);
  setRows("host", [
    ["ADC clipping", percent(recent.clippedFraction, 2), (recent.clippedFraction ?? 0) > NOTICEABLE_CLIPPING ? "bad" : ""],
    ["Queue fill", percent(recent.queueFill), recent.queueFill > 0.5 && link.source !== "replay" ? "warn" : ""],
    ["Real-time headroom", percent(recent.headroom), (recent.headroom ?? 1) < 0.2 ? "warn" : ""],
    ["Sample gaps", count(totals.sampleGaps), totals.sampleGaps > 0 ? "bad" : ""],
    ...totals.underflows > 0 ? [/** @type {import("./dom.js").Row} */ (["Underflows", count(totals.underflows), "bad"])] : [],
  ]);
}

/** @param {Figure[][] | null} gains */
function showPaths(gains) {
  byId("paths").hidden = !gains;
  byId("path-gains").replaceChildren(...(gains ?? []).flatMap((aperture, to) => aperture.map((gain, from) => {
    const item = make("li", ""), bar = make("div", "", "bar"), fill = make("i", "");
    fill.style.width = `${Math.min(100, 50 * (gain ?? 0))}%`;
    bar.append(fill);
    item.append(make("span", `Laser ${from + 1} to aperture ${to + 1}`), make("b", fixed(gain, 2)), bar);
    return item;
  })));
}
