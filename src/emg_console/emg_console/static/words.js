// Names and numbers as people read them.

export const spoken = (name) => name.replaceAll("_", " ");
export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);
export const titled = (name) => capital(spoken(name));
export const sentence = (text) =>
  text && !/[.!?]$/.test(text) ? `${capital(text)}.` : capital(text);
export const percent = (share) => (share == null ? "–" : `${Math.round(100 * share)}%`);
export const listed = (names) => new Intl.ListFormat("en-GB").format(names);
export const fileName = (path) => path.split("/").pop();

export function duration(seconds) {
  const rounded = Math.round(seconds / 5) * 5;
  const [minutes, rest] = [Math.floor(rounded / 60), rounded % 60];
  return [minutes && `${minutes} min`, rest && `${rest} s`].filter(Boolean).join(" ");
}

/** "12° left", for a signed amount and the words of its two directions. */
export function directed(amount, unit, positive, negative) {
  const size = Math.round(Math.abs(amount));
  return size ? `${size}${unit} ${amount > 0 ? positive : negative}` : `0${unit}`;
}

/** The two ways along x, y and z, for the wearer of a JACO. */
export const WAYS = { x: ["left", "right"], y: ["back", "forward"], z: ["up", "down"] };

/** What a gesture does. Only for an arm of known shape do the axes have everyday names. */
export function actionWords(action, workspace) {
  const [, sign, axis] =
    (workspace?.joints.length && /^move along ([+-])([xyz])$/.exec(action)) || [];
  const words = axis ? `move ${WAYS[axis][sign === "+" ? 0 : 1]} (${sign}${axis})` : spoken(action);
  return words.replace(/-(?=[xyz]\)?$)/, "−");
}
