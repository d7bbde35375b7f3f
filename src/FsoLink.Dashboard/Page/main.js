import { AlignView } from "./align-view.js";
import { follow, post } from "./api.js";
import { Controls } from "./controls.js";
import { byId, setText } from "./dom.js";
import { doubtLaser, showLaser } from "./laser-switch.js";
import { LinkView } from "./link-view.js";

const COMPLAINT_MS = 6000;
const STATE_NAMES = new Map([["header", "Bad header"], ["crc", "CRC fails"]]);

const linkView = new LinkView(), alignView = new AlignView(), controls = new Controls(error => complain(error.message));
/** @type {Status | undefined} */
let latest;
let complaint = { text: "", untilMs: 0 }, headline = { state: "Connecting", mood: "wait", notice: "", isGrave: false };

function showHeadline() {
  const isComplaining = performance.now() < complaint.untilMs && !headline.isGrave, notice = byId("notice");
  document.body.dataset.mood = headline.mood;
  document.title = `${headline.state} – FsoLink`;
  setText(byId("state"), headline.state);
  setText(notice, isComplaining ? complaint.text : headline.notice);
  notice.hidden = notice.textContent === "";
  notice.className = isComplaining || headline.isGrave ? "bad" : "";
}

/** @param {string} text */
function complain(text) {
  complaint = { text, untilMs: performance.now() + COMPLAINT_MS };
  showHeadline();
}

/** It never says that a laser is off unless its driver did. @param {Status} status */
function farewell({ link, lasers, fault }) {
  const isUnsure = lasers.some(laser => laser.output !== "off");
  const laser = link.source === "replay" ? "" : isUnsure ? "THE LASER'S STATE IS UNKNOWN. Switch it off by hand."
    : lasers.length > 0 ? "The driver confirms that the laser is off."
    : link.source === "hardware" ? "FsoLink controlled no laser here, so THE LASER MAY STILL BE ON. Switch it off by hand." : "";
  const isGrave = isUnsure || fault != null || (link.source === "hardware" && lasers.length === 0);
  return { state: "Ended", mood: isUnsure || fault ? "bad" : "ended", notice: [`The ${link.source === "replay" ? "replay" : "link"} has ended.`, laser, fault].filter(Boolean).join(" "), isGrave };
}

/** A link that is locked but has advice is losing many frames. @param {Status} status */
function moodOf({ state, advice }) {
  if (state === "starting" || state === "connecting" || (state === "locked" && advice)) return "wait";
  return state === "locked" || state === "sending" ? "good" : "bad";
}

/** @param {Status} status */
function show(status) {
  // Another run has taken the address, and its plots must start afresh.
  if (latest && (status.seconds < latest.seconds || (latest.state === "ended" && status.state !== "ended"))) location.reload();
  latest = status;
  const { state, advice, link } = status, name = STATE_NAMES.get(state) ?? state.charAt(0).toUpperCase() + state.slice(1);
  const notice = advice ? advice.charAt(0).toUpperCase() + advice.slice(1) : "";
  headline = state === "ended" ? farewell(status) : { state: name, mood: moodOf(status), notice, isGrave: false };
  showHeadline();
  setText(byId("name"), link.name);
  setText(byId("description"), `${link.source} · ${link.description.replace(`${link.name}: `, "")}`);
  setText(byId("interference"), status.interference ? `Cleaned away: ${status.interference}` : "");
  showLaser(status);
  controls.show(status);
  linkView.show(status);
  alignView.show(status);
}

/** @param {string | null} refusal */
function showSilence(refusal) {
  if (latest?.state === "ended") return;
  const laser = latest?.link.source === "replay" ? "" : " The laser's state is unknown.";
  headline = { state: "No connection", mood: "lost", notice: refusal ?? `The connection to fsolink is lost, so these figures are old.${laser} Trying again.`, isGrave: true };
  showHeadline();
  doubtLaser();
  controls.enable(false);
  alignView.silence();
}

byId("laser-off").addEventListener("click", () => {
  post("laser-off").then(show, () => latest?.state === "ended" || alert("Laser off did NOT reach fsolink. Switch the laser off by hand."));
});

for (const view of ["link", "align"]) {
  byId(`view-${view}`).addEventListener("click", () => {
    document.body.dataset.view = view;
    for (const other of ["link", "align"]) byId(`view-${other}`).setAttribute("aria-pressed", String(other === view));
  });
}

follow(show, showSilence);
