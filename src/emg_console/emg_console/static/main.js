// Joins the link, the control bar and the views.

import { onChange, panels, setAttribute } from "./dom.js";
import { TraceHistory } from "./draw/traces.js";
import { Link } from "./link.js";
import { controlBar } from "./parts/control_bar.js";
import { Steering } from "./parts/steering.js";
import { toast } from "./parts/toast.js";
import { calibrateView } from "./views/calibrate.js";
import { driveView } from "./views/drive.js";
import { practiceView } from "./views/practice.js";
import { profilesView } from "./views/profiles.js";

// The token is now in a cookie, and need not stay in sight.
if (location.search) history.replaceState(null, "", location.pathname + location.hash);

const link = new Link();
const app = {
  link,
  traces: new TraceHistory(),
  steering: new Steering(link),
  /** Sends a command, and shows why it was refused if it was. */
  async act(name, values) {
    const answer = await link.ask(name, values);
    if (!answer.ok) toast(answer.text, { failed: true });
    return answer;
  },
};

const bar = controlBar(app);
const calibrate = calibrateView(app);
const parts = {
  drive: driveView(app),
  calibrate,
  practice: practiceView(app),
  profiles: profilesView(app, calibrate.prepareRefit),
};
const views = panels(parts);
document.querySelector("main").append(views.element);

const markView = onChange((name) => {
  for (const tab of document.querySelectorAll("nav a")) {
    setAttribute(tab, "aria-current", tab.hash === `#${name}` ? "page" : "false");
  }
});

// The wearer may have no hand free to open the view that the cues are in.
const followActivity = onChange((name) => name && (location.hash = name));

function activity({ calibration, practice, profile }) {
  if (calibration?.feedback) return "calibrate";
  if (practice?.running) return "practice";
  return profile?.path === "" && !location.hash ? "calibrate" : "";
}

let isScheduled = false;

function draw() {
  isScheduled = false;
  const wanted = location.hash.slice(1);
  const name = Object.hasOwn(parts, wanted) ? wanted : "drive";
  markView(name);
  bar.render(link.live);
  views.render(name, link.live);
  document.dispatchEvent(new Event("drawn"));
}

function schedule() {
  if (!isScheduled) requestAnimationFrame(draw);
  isScheduled = true;
}

link.addEventListener("change", () => {
  app.traces.add(link.live.traces);
  if (link.status === "live") followActivity(activity(link.live));
  schedule();
});
addEventListener("hashchange", schedule);
schedule();
