# Planned ground forces, constant over each of up to 10 segments, in the odom frame.
float64 time                 # [s], of the control tick that this is the latest plan for
float64 start                # [s], of the estimate that it was planned from
float64[10] end              # [s] after `start`, of each segment
float64[120] force           # [N], from the ground: segment, then leg, then x, y, z
float64[30] position         # [m], predicted centre of mass at each segment's end
float64[30] rpy              # [rad], predicted roll, pitch, yaw there
float64[4] landing           # [s] after `start`, of the step that each correction is for; 0 for none
float64[12] step_correction  # [m], optimised foothold less the heuristic one: x, y, z for each leg
int32 segments               # in use; 0 while the planner idles
