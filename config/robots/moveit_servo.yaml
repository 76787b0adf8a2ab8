# MoveIt Servo with its default `command_in_type: unitless`. For `speed_units`, write `units: si`
# and remove full_speeds.
topic: /servo_node/delta_twist_cmds
type: twist_stamped
frame_id: base_link  # Servo's planning frame
units: shares
full_speeds: [0.4, 0.8]  # Servo's scale.linear and scale.rotational
# Name your robot's links to get the workspace, the keep-out zone and commands in the tool frame.
# base_link: base_link
# tool_links: [tool0]
