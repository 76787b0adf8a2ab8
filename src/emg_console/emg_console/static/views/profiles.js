// Each wearer's profiles, newest first.

import { button, html, rebuilt } from "../dom.js";
import { verdict } from "../parts/scores.js";
import { toast } from "../parts/toast.js";
import { fileName } from "../paths.js";
import { percent, sentence, spoken } from "../words.js";

const DATE = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeStyle: "short" });

export function profilesView(app, prepareRefit) {
  async function use(wearer, profile) {
    const { ok } = await app.act("use_profile", { wearer, profile });
    if (ok) toast(`Now using ${profile}. Enable the arm to drive`);
  }

  function row(wearer, profile, inUse) {
    const { name, path, made, problem, method, layout, gestures, left_out: leftOut } = profile;
    const about = html("div", html("b", DATE.format(1000 * made)), html("span.quiet", name));
    if (problem) return html("li", about, verdict(false, sentence(problem)));
    const { works } = profile.strokes;
    const score =
      works == null
        ? `${percent(profile.accuracy)} recognized`
        : `${percent(works)} of strokes work`;
    const without = leftOut.length ? `. Left out: ${leftOut.map(spoken).join(", ")}` : "";
    return html(
      "li",
      about,
      html(
        "div",
        html("span", `${score} · ${method} · ${layout}`),
        html("span.quiet", gestures.map(spoken).join(", ") + without),
      ),
      html(
        "div.row",
        path === inUse ? verdict(true, "In use") : button("", "Use", () => use(wearer, name)),
        button("", "Refit", () => prepareRefit(wearer, name)),
      ),
    );
  }

  function chooser(wearer, profiles, inUse) {
    const newest = profiles.find(({ problem }) => !problem);
    if (!newest) return verdict(false, "No sound profile. Calibrate again.");
    return (
      newest.path !== inUse &&
      button(".primary", `Choose ${wearer}`, () => app.chooseWearer(wearer))
    );
  }

  const element = html("div.profiles", { tabindex: -1 });
  const draw = rebuilt(element, (wearers, inUse, folder) => {
    // The button that was pressed is about to go.
    if (element.contains(document.activeElement)) element.focus();
    if (!wearers) return [];
    const sheets = wearers.map(({ wearer, profiles }) =>
      html(
        "section.card.sheet",
        html("div.row.spread", html("h2", wearer), chooser(wearer, profiles, inUse)),
        html(
          "ul",
          profiles.map((profile) => row(wearer, profile, inUse)),
        ),
      ),
    );
    const none = html(
      "section.card.sheet",
      html("h2", "No profiles yet"),
      html("p", "A calibration makes one. It takes about a minute."),
      html(
        "div.row",
        button(".primary", "Calibrate", () => (location.hash = "calibrate")),
      ),
    );
    return [
      ...(sheets.length ? sheets : [none]),
      html(
        "p.quiet",
        `Choosing a wearer takes their newest sound profile, and their settings. Profiles are kept in the folder “${fileName(folder ?? "")}”, and never overwritten.`,
      ),
    ];
  });
  return {
    element,
    render: (live) => draw(live.wearers, live.profile?.path, live.console?.folder),
  };
}
