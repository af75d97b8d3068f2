# One sample of every sensor. Joints: legs FR, FL, BR, BL; abad, hip, knee in each.
float64 time           # [s]
float64[12] q          # [rad]
float64[12] qd         # [rad/s]
float64[3] gyro        # [rad/s], body frame
float64[3] accel       # [m/s^2], body frame; +9.81 on z at rest
float64[4] quaternion  # (x, y, z, w), body to world; all zero if the IMU gives none
