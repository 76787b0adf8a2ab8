# What the synthetic wearer does by default. With the mapping myo_imu it reaches out, grasps, lifts,
# turns the hand, puts the object down and goes back. Angles are degrees from neutral.
steps:
  - {seconds: 0.5}
  - {seconds: 1.2, yaw: 28}
  - {seconds: 1.0, pitch: -26}
  - {seconds: 0.4}
  - {seconds: 1.2, gesture: hand_close, effort: 0.9}
  - {seconds: 0.4}
  - {seconds: 1.2, roll: 38}
  - {seconds: 0.4}
  - {seconds: 1.2, gesture: wrist_flexion}
  - {seconds: 0.5}
  - {seconds: 1.2, gesture: wrist_extension}
  - {seconds: 0.4}
  - {seconds: 1.2, yaw: -28}
  - {seconds: 0.4}
  - {seconds: 1.2, gesture: radial_deviation}
  - {seconds: 0.5}
  - {seconds: 1.2, gesture: ulnar_deviation}
  - {seconds: 0.4}
  - {seconds: 1.2, roll: -38}
  - {seconds: 0.4}
  - {seconds: 1.8, gesture: hand_open, effort: 0.9}
  - {seconds: 0.4}
  - {seconds: 1.0, pitch: 26}
  - {seconds: 0.8}
