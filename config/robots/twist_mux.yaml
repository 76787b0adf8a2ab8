# A mobile base or wheelchair behind twist_mux. Add this topic to its inputs, with `timeout: 0.15`
# and a priority below the joystick's. Use it with the mapping `wheelchair`.
topic: /cmd_vel_emg
type: any_twist  # stamped by default on Jazzy, and not on Humble
frame_id: base_link
axes: [x, rz]
mobile: true
quiet_at_rest: true
