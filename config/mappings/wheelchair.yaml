# A mobile base or wheelchair, by gestures alone: x is forward, and rz turns left.
vehicle: true
gestures:
  hand_close: +x
  hand_open: -x
  wrist_flexion: +rz
  wrist_extension: -rz
mirrored: [wrist_flexion, wrist_extension]
lock: [radial_deviation, ulnar_deviation, radial_deviation, ulnar_deviation]
