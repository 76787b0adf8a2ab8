std_msgs/Header header
float32 speed  # -1 to 1 of the top speed; positive closes
