// Joins the link, the control bar and the views.

import { onChange, panels, setAttribute } from "./dom.js";
import { TraceHistory } from "./draw/traces.js";
import { Link } from "./link.js";
import { controlBar } from "./parts/control_bar.js";
import { DemoDay } from "./parts/demo_day.js";
import { handsFreeMenu, notices } from "./parts/notices.js";
import { soundButton } from "./parts/sound_button.js";
import { Steering } from "./parts/steering.js";
import { toast } from "./parts/toast.js";
import { learnFolders } from "./paths.js";
import { calibrateView } from "./views/calibrate.js";
import { driveView } from "./views/drive.js";
import { largeView } from "./views/large.js";
import { practiceView } from "./views/practice.js";
import { profilesView } from "./views/profiles.js";
import { progressView } from "./views/progress.js";
import { settingsView } from "./views/settings.js";

// The token is now in a cookie, and need not stay in sight.
if (location.search) history.replaceState(null, "", location.pathname + location.hash);

const link = new Link();
const steering = new Steering(link);
const app = {
  link,
  traces: new TraceHistory(),
  steering,
  day: new DemoDay(link, steering),
  /** Sends a command, and shows why it was refused if it was. */
  async act(name, values) {
    const answer = await link.ask(name, values);
    if (!answer.ok) toast(answer.text, { failed: true });
    return answer;
  },
  configure: (changes) => app.act("configure", { changes }),
  async chooseWearer(wearer) {
    const { ok, text } = await app.act("choose_wearer", { wearer });
    if (ok)
      toast(`Now using ${wearer}'s settings, and the profile ${text}. Enable the arm to drive`);
  },
};

link.addEventListener("change", () => learnFolders(link.live));
soundButton(link);
const everywhere = [controlBar(app), notices(app), handsFreeMenu()];
const calibrate = calibrateView(app);
const parts = {
  drive: driveView(app),
  large: largeView(),
  calibrate,
  practice: practiceView(app),
  progress: progressView(app),
  profiles: profilesView(app, calibrate.prepareRefit),
  settings: settingsView(app),
};
const views = panels(parts);
document.querySelector("main").append(views.element);

const markView = onChange((name) => {
  document.body.dataset.view = name;
  for (const tab of document.querySelectorAll("nav a")) {
    setAttribute(tab, "aria-current", tab.hash === `#${name}` ? "page" : "false");
  }
});

// The wearer may have no hand free to open the view that the cues are in, or to leave it.
let viewBefore = null;
const followActivity = onChange((name) => {
  const { calibration } = link.live;
  if (name) {
    viewBefore = location.hash;
    location.hash = name;
  } else if (viewBefore !== null && calibration?.hands_free && location.hash === "#calibrate") {
    location.hash = viewBefore;
    toast(calibration.result?.message ?? "", { failed: !calibration.result?.success });
  }
});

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
  const { wearer, calibration } = link.live;
  setAttribute(document.body, "data-side", wearer?.side ?? calibration?.live?.side ?? "right");
  for (const part of everywhere) part.render(link.live);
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
