# Kinova's ros2_kortex with its twist_controller active. It takes degrees per second in the tool
# frame, and repeats the last twist for ever.
topic: /twist_controller/commands
type: twist
frame: tool
units: degrees
base_link: base_link
# On a Gen3 lite only tool_frame is turned as the arm's own tool frame is.
tool_links: [tool_frame, end_effector_link]
