# A joystick, for anything that is driven by one. A full stick is the controller's top speed.
topic: /joy
type: joy
axes: [x, y, z, rx, ry, rz]  # in the order of Joy.axes; write -y to turn one round, none to skip
close_button: 0
open_button: 1
