ground:
  type: infinite-plane
  color: [0.8, 0.82, 0.84]
