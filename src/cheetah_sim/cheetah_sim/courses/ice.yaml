ground:
  type: infinite-plane
  color: [0.8, 0.82, 0.84]
  mu: 0.2
