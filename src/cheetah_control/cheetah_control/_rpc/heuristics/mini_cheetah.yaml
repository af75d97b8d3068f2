format: 1
terms:
- {heuristic: translational_stepping, output: step_x, input: travel_x, polynomial: [0, 0.5]}
- {heuristic: translational_stepping, output: step_y, input: travel_y, polynomial: [0, 0.5]}
- {heuristic: in_place_turning, output: step_arc, input: turn, polynomial: [0, 0.5]}
- {heuristic: high_speed_turning, output: step_y, input: vx_yaw_rate, polynomial: [0, -0.027]}
