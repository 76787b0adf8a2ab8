# Rivela's 9 shoulder classes. The paper drives no robot, so the actions are this project's choice.
gestures:
  shoulder_flexion_45: -y
  shoulder_flexion_90: +z
  shoulder_flexion_110: open
  shoulder_hyperextension_30: +y
  shoulder_abduction_45: +x
  shoulder_abduction_90: -x
  shoulder_elevation_45: -z
  shoulder_elevation_90: close
