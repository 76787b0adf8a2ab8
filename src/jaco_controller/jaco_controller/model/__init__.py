"""The arm's geometry and kinematics."""
