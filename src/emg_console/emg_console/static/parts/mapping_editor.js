// Chooses a mapping, or edits a copy of the one in use. The arbiter checks it, and keeps it.

import { FOREARM, isForearm } from "../controls.js";
import { button, choiceList, html, onChange, rebuilt, setAvailable, show } from "../dom.js";
import { capital, listed, spoken, titled } from "../words.js";
import { notice } from "./scores.js";
import { toast } from "./toast.js";

const NOTHING = ["", "Nothing"];
const TAPS = 3;
const IS_MOTION = /(^|:)[+-]r?[xyz]$/;
const ANGLE_NAMES = { yaw: "Point left", pitch: "Raise the forearm", roll: "Turn the palm up" };
const MAPPING_NAMES = { made: "Made to fit", own: "Edited" };

function assign(table, key, value) {
  if (value) table[key] = value;
  else delete table[key];
}

/** A table that is being edited, and the mode of it that is on show. */
class Draft {
  constructor(table, mode) {
    this.table = structuredClone(table);
    this.mode = Object.hasOwn(table.modes, mode) ? mode : this.modes[0];
  }

  get modes() {
    return Object.keys(this.table.modes);
  }

  get actions() {
    return this.table.modes[this.mode];
  }

  get forearm() {
    return this.actions.forearm ?? this.table.forearm ?? {};
  }

  setAngle(angle, action) {
    if (this.modes.length > 1) this.actions.forearm = { ...this.forearm };
    else this.table.forearm ??= {};
    assign(this.forearm, angle, action);
  }

  addMode(name) {
    this.table.modes = { ...this.table.modes, [name]: {} };
    this.mode = name;
  }

  removeMode() {
    delete this.table.modes[this.mode];
    for (const actions of Object.values(this.table.modes)) {
      for (const input of Object.keys(actions))
        if (actions[input] === `mode:${this.mode}`) delete actions[input];
    }
    this.mode = this.modes[0];
  }

  /** Pairs of an action and its words, with the modes as they are in this draft. */
  choices(offered) {
    const others = offered.filter(({ action }) => !action.startsWith("mode:"));
    return [
      ...others.map(({ action, words }) => [action, capital(words)]),
      ...this.modes.map((mode) => [`mode:${mode}`, `Hold for ${spoken(mode)} mode`]),
    ];
  }
}

/** A list that also has its present value, should that not be on offer. */
function actionList(label, read, write, pairs) {
  const list = choiceList(label, write);
  const render = () => {
    const [value, offered] = [read() ?? "", [NOTHING, ...pairs()]];
    list.set(
      offered.some(([action]) => action === value) ? offered : [...offered, [value, value]],
      value,
    );
  };
  return { element: list.element, render };
}

/** The pattern that locks: the one in use, or taps of any gesture. */
function lockList(gestures, edited, inUse) {
  const words = (steps) =>
    new Set(steps).size === 1
      ? `Tap ${spoken(steps[0])} ${steps.length} times`
      : capital(steps.map(spoken).join(", "));
  const pairs = () => {
    const patterns = [inUse().lock, ...gestures.map((gesture) => Array(TAPS).fill(gesture))];
    return [
      ...new Map(
        patterns
          .filter((steps) => steps.length)
          .map((steps) => [JSON.stringify(steps), words(steps)]),
      ),
    ];
  };
  const read = () => (edited().lock.length ? JSON.stringify(edited().lock) : "");
  return actionList(
    "Lock, in every mode",
    read,
    (steps) => (edited().lock = JSON.parse(steps || "[]")),
    pairs,
  );
}

export function mappingSheet(app) {
  let [draft, wearer, lists, refusal] = [null, null, [], ""];
  const choices = () => draft.choices(wearer.choices);
  const motions = () => choices().filter(([action]) => IS_MOTION.test(action));
  const isEdited = () => JSON.stringify(draft.table) !== JSON.stringify(wearer.table);
  const start = () => ([draft, refusal] = [new Draft(wearer.table, draft?.mode), ""]);
  const startOnChange = onChange(start);

  const chooser = choiceList("In use", (mapping) => app.configure({ mapping }));
  const mode = choiceList("Mode to edit", (name) => (draft.mode = name));
  const rows = html("div.bindings");
  const drawRows = rebuilt(rows, (inputs, hasImu) => {
    const input = (name) =>
      actionList(
        titled(name),
        () => draft.actions[name],
        (action) => assign(draft.actions, name, action),
        choices,
      );
    const angle = ({ angle: name }) =>
      actionList(
        ANGLE_NAMES[name],
        () => draft.forearm[name],
        (action) => draft.setAngle(name, action),
        motions,
      );
    const labels = inputs.filter((name) => !isForearm({ input: name }));
    const gestures = labels.map(input);
    const lock = lockList(
      labels,
      () => draft.table,
      () => wearer.table,
    );
    const directions = inputs.filter((name) => isForearm({ input: name })).map(input);
    const angles = hasImu ? FOREARM.map(angle) : [];
    lists = [...gestures, ...angles, ...directions, lock];
    const elements = (each) => each.map(({ element }) => element);
    return [
      ...elements([...gestures, ...angles]),
      hasImu && html("p.quiet", "The opposite movement of the forearm does the opposite."),
      lock.element,
      directions.length > 0 &&
        html(
          "details",
          html("summary", "Use one direction of the forearm as a gesture"),
          html("div.bindings", elements(directions)),
        ),
    ];
  });

  const name = html("input", {
    required: true,
    maxlength: 30,
    "aria-label": "Name of a new mode",
    placeholder: "New mode",
  });
  function addMode(event) {
    event.preventDefault();
    const added = name.value.trim().toLowerCase().replace(/\s+/g, "_");
    if (draft.modes.includes(added)) draft.mode = added;
    else if (added) draft.addMode(added);
    name.value = "";
  }
  const remove = button("", "Remove this mode", () => draft.removeMode());
  const use = button(".primary", "Use this mapping", async () => {
    const { ok, text } = await app.link.ask("configure", { changes: { mapping: draft.table } });
    refusal = ok ? "" : text;
    if (ok) toast("The edited mapping is in use. Enable the arm to drive");
  });
  const discard = button("", "Undo edits", start);
  const [problem, mirrored] = [html("div", { role: "status" }), html("div")];
  const drawProblem = rebuilt(problem, notice);
  const drawMirrored = rebuilt(
    mirrored,
    (names) =>
      names.length > 0 &&
      html(
        "p.quiet",
        `These are for a right arm. On this left arm, ${listed(names.map(spoken))} move the other way.`,
      ),
  );
  const editor = html(
    "div.editor",
    rows,
    mirrored,
    html(
      "form.row",
      { onsubmit: addMode },
      name,
      html("button", { type: "submit" }, "Add mode"),
      remove,
    ),
    problem,
    html("div.row", use, discard),
  );
  return {
    element: html(
      "section.card.sheet",
      { "aria-label": "Mapping" },
      html("h2", "Mapping"),
      html("div.fields", chooser.element, mode.element),
      editor,
      html("p.quiet", "Changing the mapping stops the arm."),
    ),
    render(live) {
      ({ wearer } = live);
      const names = [...new Set([wearer.mapping, ...wearer.mappings])];
      chooser.set(
        names.map((each) => [each, MAPPING_NAMES[each] ?? each]),
        wearer.mapping,
      );
      for (const each of [editor, mode.element]) show(each, wearer.table?.modes);
      if (!wearer.table?.modes) return;
      startOnChange(wearer.table, wearer.wearer);
      mode.set(
        draft.modes.map((each) => [each, titled(each)]),
        draft.mode,
      );
      drawRows(
        wearer.inputs,
        wearer.inputs.some((input) => isForearm({ input })),
      );
      for (const list of lists) list.render();
      drawMirrored(wearer.side === "left" ? (draft.table.mirrored ?? []) : []);
      drawProblem(refusal);
      setAvailable(remove, draft.modes.length > 1);
      for (const each of [use, discard]) setAvailable(each, isEdited());
    },
  };
}
