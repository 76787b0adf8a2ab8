# Donovan's nine gestures. The paper drives no robot, so the actions are this project's choice.
# Wave in and wave out are wrist flexion and extension.
gestures:
  hand_close: close
  hand_open: open
  index_point: -y
  wrist_flexion: +x
  wrist_extension: -x
  thumb_up: +z
  peace: +y
  hang_loose: -z
  rock_on: home
mirrored: [wrist_flexion, wrist_extension]
