# Rivela's 5 shoulder classes, from eight trunk muscles at 1 kHz. The numbers are degrees.
layout: free
method: rivela3
mapping: rivela5
gestures:
  [rest, shoulder_flexion_90, shoulder_hyperextension_30, shoulder_abduction_90,
   shoulder_elevation_90]
