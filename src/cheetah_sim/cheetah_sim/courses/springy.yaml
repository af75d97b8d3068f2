ground:
  type: infinite-plane
  color: [0.8, 0.82, 0.84]
  time_constant: 0.03
  damping_ratio: 0.5
