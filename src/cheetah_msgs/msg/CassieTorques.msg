float64 time        # [s], of the state that this answers
float64[10] torque  # [N m] at hip roll, hip yaw, hip pitch, knee and foot: the left leg, then the right
