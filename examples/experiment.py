"""A scripted experiment: how does the stack answer a step in the speed command?

Run it with `.venv/bin/python examples/experiment.py`.
"""

import numpy as np

from cheetah_bringup import Simulator, Stack
from cheetah_common import Command

stack, simulator = Stack("mini_cheetah"), Simulator("mini_cheetah", seed=1)
times, speeds = [], []
while simulator.time < 4.0:
    command = Command(mode="locomotion", gait="trot", vx=2.0 if simulator.time > 1.0 else 0.0)
    simulator.step(stack.step(simulator.sensors, command))
    times.append(simulator.time)
    speeds.append(simulator.truth.velocity[0])

rise_time = times[np.argmax(np.array(speeds) > 1.8)] - 1.0
print(f"90% of 2 m/s after {rise_time:.2f} s; fallen: {simulator.truth.fallen}")
