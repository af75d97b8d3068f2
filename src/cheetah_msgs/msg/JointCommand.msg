# Each motor applies tau + kp (q - measured q) + kd (qd - measured qd).
float64 time     # [s], of the sensor sample that this answers
float64[12] q    # [rad]
float64[12] qd   # [rad/s]
float64[12] kp   # [N m/rad]
float64[12] kd   # [N m s/rad]
float64[12] tau  # [N m]
