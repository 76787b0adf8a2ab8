// Names and numbers as people read them.

import { withoutFolders } from "./paths.js";

export const spoken = (name) => name.replaceAll("_", " ");
export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);
export const titled = (name) => capital(spoken(name));
export const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
export const sameName = (a, b) => a.trim().toLowerCase() === b.trim().toLowerCase();
export const percent = (share) => (share == null ? "–" : `${Math.round(100 * share)}%`);
export const listed = (names) => new Intl.ListFormat("en-GB").format(names);

/** Makes a node's message fit to show. */
export function sentence(text) {
  const short = withoutFolders(text);
  const start = short.charAt(0) === text.charAt(0) ? capital(short) : short; // not a file's name
  return start && !/[.!?]$/.test(start) ? `${start}.` : start;
}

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
export const WAYS = {
  x: ["left", "right"],
  y: ["towards you", "away from you"],
  z: ["up", "down"],
};

export const SIDES = [
  ["right", "Right arm"],
  ["left", "Left arm"],
];
