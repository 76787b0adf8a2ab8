// What the arm is doing and why, in words for the bar and for speech.

import { controlsOf, isForearm } from "./controls.js";
import { sentence, spoken } from "./words.js";

const HEADLINES = {
  inhibited: "Held still",
  disabled: "Not enabled",
  paused: "Paused",
  planning: "Finding a way",
  arrived: "Arrived",
  not_following: "Blocked",
  resistance: "Touching something",
};
const STEERED_BY = { external: "Another program is steering", carer: "The carer has control" };
export const BOUNDARIES = {
  workspace: "the edge of the workspace",
  keep_out: "the keep-out zone",
  mouth_zone: "the mouth zone",
  arm_limit: "the end of its reach",
};

export const needsRefit = ({ recognizer, gesture }) =>
  Boolean(recognizer?.refit || gesture?.rejection.startsWith("refit"));

export const boundaryWords = (name) => BOUNDARIES[name] ?? spoken(name);

function steering(live) {
  const byForearm = live.state.control.startsWith("forearm");
  const active = controlsOf(live).filter((each) => each.isActive && isForearm(each) === byForearm);
  const asked = active.map(({ name, words }) => `${name}: ${words}`).join("; ");
  return STEERED_BY[live.state.control] ?? (asked || (byForearm ? "The forearm is steering" : ""));
}

function whileEnabled(live) {
  const { state, arm, arbiter, wearer } = live;
  if (state.homing) {
    const place = arm?.going_to ?? "";
    const headline = ["", "home"].includes(place) ? "Going home" : `Going to ${place}`;
    return ["moving", "home", headline, "Any gesture, or a stop, ends it"];
  }
  if (state.moving) {
    const held = arm?.limiting ? `Slowed by ${boundaryWords(arm.limiting)}` : "";
    return ["moving", "play", "Moving", [steering(live), held].map(sentence).join(" ").trim()];
  }
  if (arm?.paused) return ["stopped", "pause", "Paused", state.reason];
  if (wearer?.menu) return ["ready", "menu", "In the menu", state.reason];
  if (arbiter?.locked) return ["ready", "lock", "Locked", state.reason];
  if (needsRefit(live)) return ["stopped", "warning", "Refit needed", state.reason];
  return ["ready", "pause", HEADLINES[state.code] ?? "Standing still", state.reason];
}

function whileDisabled({ state, arm }) {
  const who = arm?.hands_free && arm.needs_helper ? " A helper has to enable it." : "";
  const reason = sentence(state.reason) + who;
  if (state.fault) return ["fault", "warning", "Stopped by a fault", reason];
  return ["stopped", "stop", HEADLINES[state.code] ?? "Stopped", reason];
}

function parts(linkStatus, live) {
  if (linkStatus === "connecting") return ["idle", "pause", "Connecting", ""];
  if (linkStatus === "lost") {
    const warning = "The arm may still move, and this page cannot stop it. Reconnecting";
    return ["lost", "warning", "Link lost", warning];
  }
  if (!live.state) return ["idle", "pause", "No arm", "No controller is reporting"];
  return live.state.enabled ? whileEnabled(live) : whileDisabled(live);
}

export function describe(linkStatus, live) {
  const [tone, symbol, headline, reason] = parts(linkStatus, live);
  return { tone, symbol, headline, reason: sentence(reason) };
}
