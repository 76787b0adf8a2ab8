# Kinova's ros2_kortex with its twist_controller active. It takes degrees per second in the tool
# frame, and repeats the last twist for ever.
topic: /twist_controller/commands
type: twist
frame: tool
units: degrees
base_link: base_link
# On a Gen3 lite only tool_frame is turned as the arm's own tool frame is.
tool_links: [tool_frame, end_effector_link]
# A Robotiq 2F-85 or 2F-140, or the Gen3 lite's own gripper.
gripper_action: [/robotiq_gripper_controller/gripper_cmd, /gen3_lite_2f_gripper_controller/gripper_cmd]
gripper_joints: [robotiq_85_left_knuckle_joint, finger_joint, right_finger_bottom_joint]
gripper_range: [0.0, 0.8]
