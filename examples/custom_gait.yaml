# A canter: ./run sim --config examples/custom_gait.yaml --gait canter --vx 1.5
gaits:
  canter:
    period: 0.3
    stance_fraction: 0.45
    offsets: [0, 0.3, 0.3, 0.65]  # FR, FL, BR, BL
    level_weight: [1, 0.4]  # let the body pitch
    max_speed: [2.5, 0.8, 0.4, 1.5]
