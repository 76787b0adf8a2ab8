title: Côté-Allard
description: Five seconds of each gesture, three times, then a run that is only scored.
gestures: [rest, hand_close, hand_open, wrist_flexion, wrist_extension, radial_deviation, ulnar_deviation]
repetitions: 3
validation: 1
prepare: 2
moderate: 5
