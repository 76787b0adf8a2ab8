# As twist_mux, but always stamped.
topic: /cmd_vel_emg
type: twist_stamped
frame_id: base_link
axes: [x, rz]
mobile: true
quiet_at_rest: true
