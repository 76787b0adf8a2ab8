# The timing is the paper's. Its movements need a grid: give them with --gestures.
title: Nougarou
description: A moderate hold, then a maximum one, three times. Best for speed control.
gestures: [rest, hand_close, hand_open, wrist_flexion, wrist_extension, radial_deviation, ulnar_deviation]
repetitions: 3
prepare: 3
moderate: 7
maximum: 3
