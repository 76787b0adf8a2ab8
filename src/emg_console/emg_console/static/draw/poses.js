// How each known gesture is drawn and described. The hand is a right one, with the wrist at the
// origin: x runs to the thumb, y along the fingers, and z out of the palm. The style
// sheet mirrors it for a left arm.
//
// curl: index to little finger, 0 straight to 1 closed.  spread: 0 together to 1 splayed.
// flex, deviate: the wrist's angles.  view: turn about the forearm; 0 shows the palm.
// tilt: turn of the whole drawing.  All in degrees.

// The thumb's knuckle, joint and tip.
const THUMBS = {
  loose: [
    [35, 36, 12],
    [45, 56, 18],
    [48, 73, 22],
  ],
  out: [
    [36, 33, 4],
    [56, 47, 4],
    [72, 58, 2],
  ],
  beside: [
    [33, 36, 6],
    [41, 57, 7],
    [45, 75, 7],
  ],
  raised: [
    [34, 36, 2],
    [45, 53, 3],
    [52, 69, 3],
  ],
  under: [
    [28, 32, 17],
    [32, 48, 32],
    [33, 63, 41],
  ],
  across: [
    [33, 33, 18],
    [25, 46, 40],
    [2, 47, 44],
  ],
  tucked: [
    [30, 32, 18],
    [14, 44, 38],
    [-6, 50, 42],
  ],
  up: [
    [40, 40, 10],
    [63, 45, 10],
    [82, 43, 8],
  ],
  pinch: [
    [30, 32, 23],
    [27, 50, 44],
    [22, 70, 50],
  ],
};
const FIST = [1, 1, 1, 1];
const FROM_THE_SIDE = { view: -90, tilt: 90, curl: [0.03, 0.11, 0.19, 0.27], thumb: "under" };

const POSES = {
  rest: {
    hint: "Let the hand and forearm go loose.",
    curl: [0.17, 0.21, 0.25, 0.29],
    spread: 0.3,
    thumb: "loose",
    view: -32,
  },
  hand_close: { hint: "Make a fist.", curl: FIST, thumb: "across" },
  hand_open: { hint: "Spread the fingers wide.", spread: 1, thumb: "out" },
  wrist_flexion: { hint: "Bend the wrist towards the palm.", flex: 60, ...FROM_THE_SIDE },
  wrist_extension: { hint: "Bend the wrist back.", flex: -60, ...FROM_THE_SIDE },
  radial_deviation: { hint: "Tilt the hand towards the thumb.", deviate: 28, view: 180 },
  ulnar_deviation: { hint: "Tilt the hand towards the little finger.", deviate: -36, view: 180 },
  pronation: { hint: "Turn the palm down.", view: 160, twist: -1, thumb: "raised" },
  supination: { hint: "Turn the palm up.", view: -20, twist: 1, thumb: "raised" },
  index_point: { hint: "Point with the index finger.", curl: [0, 1, 1, 1], thumb: "across" },
  thumb_up: { hint: "Make a fist, with the thumb up.", curl: FIST, thumb: "up", tilt: 90 },
  peace: {
    hint: "Hold two fingers up in a V.",
    curl: [0, 0, 1, 1],
    splay: [14, -8, 0, 0],
    thumb: "tucked",
  },
  hang_loose: {
    hint: "Stretch out the thumb and little finger.",
    curl: [1, 1, 1, 0],
    spread: 1.3,
    thumb: "out",
  },
  rock_on: {
    hint: "Hold up the index and little fingers.",
    curl: [0, 1, 1, 0],
    spread: 0.6,
    thumb: "tucked",
  },
  pinch: {
    hint: "Press the thumb and index finger together.",
    curl: [0.54, 0.2, 0.1, 0],
    thumb: "pinch",
    view: -72,
  },
  chuck_grip: {
    hint: "Press the thumb against two fingers.",
    curl: [0.54, 0.5, 0.1, 0],
    thumb: "pinch",
    view: -72,
  },
};
/** Drawn for the movements that a calibration learns to ignore. */
const MOVEMENTS = {
  arm_movement: { ...POSES.rest, sways: true },
  fidgeting: { curl: [0.05, 0.55, 0.15, 0.7], spread: 0.6, thumb: "raised", view: -25 },
};
const NEUTRAL = { curl: [0, 0, 0, 0], spread: 0, flex: 0, deviate: 0, view: 0, tilt: 0, twist: 0 };
const OWN = { hint: "Make this gesture the same way each time.", isUnknown: true };

export const KNOWN_GESTURES = Object.keys(POSES);

export function poseOf(gesture) {
  const pose = [POSES, MOVEMENTS].find((known) => Object.hasOwn(known, gesture))?.[gesture] ?? OWN;
  return { ...NEUTRAL, ...pose, thumb: THUMBS[pose.thumb ?? "beside"] };
}
