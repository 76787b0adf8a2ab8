# What the wearer asks for while a gesture is held. It is repeated, and silence ends it.

std_msgs/Header header
string place   # go towards this place; empty for none
float32 speed  # of the way there, 0 to 1 of the top speed; 0 counts as 1
float32 tip    # -1 to 1; positive tips a cup towards the wearer, about its rim
