# Offsets from the standing posture, in the heading frame.
float64 height  # [m]
float64 roll    # [rad]
float64 pitch   # [rad]
float64 yaw     # [rad]
