# ./run sweep examples/sweep.yaml
trial: hold
parameters:
  mpc.horizon: [5, 10]
arguments:
  gait: trot
  vx: {from: 1, to: 5, count: 3}
