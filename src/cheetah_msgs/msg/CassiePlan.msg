# Cassie's reduced-order plan, in the world frame. It has up to 14 knots; phase k runs from knot k to k + 1.
float64 time           # [s], of the state that it was planned from
float64 pendulum_rate  # [1/s], sqrt(g / height)
float64 spring_rate    # [1/s], sqrt(stiffness / mass)
float64 step_height    # [m]
float64[14] knot_time  # [s]
float64[56] position   # at each knot: centre of mass x, y, z [m], heading [rad]
float64[56] velocity   # their rates
float64[56] control    # at each knot: centre of pressure x, y [m], spring set point [m], heading acceleration
float64[56] weights    # at each knot: share of the load on left toe, left heel, right toe, right heel
float64[84] feet       # at each knot: x, y [m] and yaw [rad] of the left foot, then of the right
float64[14] swing      # in each phase, the foot in the air: 0 left, 1 right, -1 none
int32 knots            # in use
int32 steps            # footholds ahead; 0 while it stands
