# Rivela's 9 shoulder classes, from eight trunk muscles at 1 kHz. The numbers are degrees.
layout: free
method: rivela-network
mapping: rivela9
gestures:
  [rest, shoulder_flexion_45, shoulder_flexion_90, shoulder_flexion_110,
   shoulder_hyperextension_30, shoulder_abduction_45, shoulder_abduction_90,
   shoulder_elevation_45, shoulder_elevation_90]
