# Côté-Allard's scheme: the forearm moves the hand about, and gestures turn it and work the gripper.
forearm:
  yaw: +x    # pointing left moves left
  pitch: +y  # raising the hand pulls back
  roll: +z   # turning the palm up lifts
gestures:
  wrist_flexion: tool:+ry
  wrist_extension: tool:-ry
  radial_deviation: tool:-rx
  ulnar_deviation: tool:+rx
  hand_close: close
  hand_open: open
mirrored: [wrist_flexion, wrist_extension]
lock: [hand_open, hand_close, hand_open, hand_close]
