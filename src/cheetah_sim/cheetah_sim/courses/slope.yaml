ground:
  type: infinite-plane
  color: [0.8, 0.82, 0.84]
up: {type: slope, angle: 0.5236, length: 3, width: 3, landing: 0.5, position: [1, 0, 0]}
down: {type: slope, angle: 0.5236, length: 3, width: 3, landing: 0.5, position: [7.196, 0, 0], orientation: [0, 0, 3.14159265]}
