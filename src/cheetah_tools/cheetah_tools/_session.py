"""A running simulation as `cheetah sim` sees it: on the ROS 2 graph, or in lockstep."""

import threading
from typing import Any

from cheetah_bringup._config import Config
from cheetah_bringup._graph import NODES, Options
from cheetah_bringup._lockstep import Lockstep, warm_up
from cheetah_bringup._simulation import Simulation
from cheetah_description._robot import load_robot


class LockstepSession:
    transport = "lockstep"

    def __init__(self, options: Options, config: Config) -> None:
        robot = load_robot(config.robot)
        self.simulation = Simulation(robot, config, options)
        warm_up(robot, config, options.controller)
        self.lockstep, self.command = Lockstep(robot, config, options.controller), options.command(config)
        if config.state_estimator.kind == "cheater":
            self.lockstep.truth = self.simulation.plant.truth
        self.supervisor = self.lockstep.stages.supervisor
        self._thread = threading.Thread(target=self.simulation.run, args=[self._tick], daemon=True)

    def _tick(self) -> None:
        self.simulation.advance(self.lockstep.step(self.simulation.plant.sample, self.command))

    def __enter__(self) -> "LockstepSession":
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.simulation.finished.set()
        self._thread.join()

    def timing(self) -> dict[str, Any]:
        return {}


class GraphSession:
    transport = "ros2"

    def __init__(self, options: Options, config: Config, namespace: str) -> None:
        from cheetah_bringup._composition import Composition

        self._composition = Composition(NODES, options, config, namespace=namespace)
        self.simulation: Simulation = self._composition.nodes["simulator"].simulation
        self.supervisor = self._composition.nodes["supervisor"].stage

    def __enter__(self) -> "GraphSession":
        self._composition.__enter__()
        return self

    def __exit__(self, *_: object) -> None:
        self._composition.__exit__()

    def timing(self) -> dict[str, Any]:
        return self._composition.nodes["simulator"].latency.summary()


Session = LockstepSession | GraphSession
