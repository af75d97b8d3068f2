ground:
  type: infinite-plane
  color: [0.8, 0.82, 0.84]
up: {type: stairs, steps: 6, rise: 0.1, run: 0.28, width: 3, landing: 0.5, position: [1, 0, 0]}
down: {type: stairs, steps: 6, rise: 0.1, run: 0.28, width: 3, landing: 0.5, position: [5.36, 0, 0], orientation: [0, 0, 3.14159265]}
