title: Thorough
description: Each gesture four times, with the arm in four places. For when Quick is not reliable enough.
gestures: [rest, hand_close, hand_open, wrist_flexion, wrist_extension, radial_deviation, ulnar_deviation]
ignore: [pronation, supination, arm_movement, fidgeting]
postures:
  - ""
  - Reach your arm forward, if you can.
  - Rest your arm in your lap, if you can.
  - Lift your forearm, if you can.
repetitions: 4
prepare: 2
moderate: 3
