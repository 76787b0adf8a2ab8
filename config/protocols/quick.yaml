title: Quick
description: Finds the gestures that you can make, and records each twice. Enough to start driving.
gestures: [rest, hand_close, hand_open, wrist_flexion, wrist_extension, radial_deviation, ulnar_deviation]
ignore: [pronation, supination, fidgeting]  # movements that must not move the arm
postures:  # one for each round
  - ""
  - Rest your arm in another place, if you can.
repetitions: 2
prepare: 1.5   # seconds to relax and get ready, before each gesture
moderate: 2.75  # seconds to hold it
