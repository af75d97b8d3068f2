ground:
  type: infinite-plane
  color: [0.8, 0.82, 0.84]
tiles: {type: rubble, length: 3, width: 3, height: 0.12, position: [1, 0, 0]}
