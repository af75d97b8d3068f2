"""A running simulation as `cheetah sim` sees it: on the ROS 2 graph, or in lockstep."""

import contextlib
import threading
import time
from pathlib import Path
from typing import Any

from cheetah_bringup._config import Config
from cheetah_bringup._graph import NODES, Options
from cheetah_bringup._lockstep import Lockstep, warm_up
from cheetah_bringup._requests import rearm
from cheetah_bringup._retuning import retune
from cheetah_bringup._simulation import Simulation
from cheetah_common._record import Record
from cheetah_description._robot import load_robot


class LockstepSession(contextlib.ExitStack):
    transport = "lockstep"

    def __init__(self, options: Options, config: Config, bag: Path | None = None) -> None:
        super().__init__()
        robot = load_robot(config.robot)
        self.simulation = Simulation(robot, config, options)
        warm_up(robot, config, options.controller)
        self.lockstep, self.command = Lockstep(robot, config, options.controller), options.command(config)
        if config.state_estimator.kind == "cheater":
            self.lockstep.truth = self.simulation.plant.truth
        self.supervisor = self.lockstep.stages.supervisor
        self.longest_tick = 0.0  # [s] of wall time, since whoever reads it set it to zero
        self._truth, self._recorder = self.simulation.truth, None
        if bag:
            from cheetah_tools._bags._lockstep import LockstepRecorder

            self._recorder = self.enter_context(
                LockstepRecorder(bag, self.lockstep, self.simulation.plant.terrain)
            )

    @property
    def signals(self) -> dict[str, Record]:
        """Of the last tick, by topic."""
        lockstep, stages = self.lockstep, self.lockstep.stages
        return {
            "ground_truth": self._truth,
            "estimate": lockstep.estimate,
            "contacts": stages.contact_fusion.contacts,
            "gait_plan": stages.gait_scheduler.plan,
            "force_plan": lockstep.forces,
            "target": stages.supervisor.target,
        }

    def _tick(self) -> None:
        sample, self._truth, began = self.simulation.plant.sample, self.simulation.truth, time.perf_counter()
        command = self.lockstep.step(sample, self.command)
        took = time.perf_counter() - began
        self.longest_tick = max(self.longest_tick, took)
        if self._recorder:
            self.lockstep.forces.time = sample.time
            outputs = {"leg_command": self.lockstep.legs, "joint_command": command}
            self._recorder.add_tick({"sensors": sample, **self.signals, **outputs}, self.command.mode, took)
        rearm(self.supervisor, self.command)
        self.simulation.mode = self.supervisor.mode
        self.simulation.advance(command)

    def retune(self, node: str, config: Config) -> None:
        """Take `config`, in which the parameters of `node` are new. Call it, and `reset`, between ticks."""
        lockstep = self.lockstep
        retune(lockstep.stages, lockstep.config, config, lockstep.controller)
        self.simulation.plant.configure(config.simulator)
        lockstep.config, self.command.gait = config, config.gait_scheduler.gait
        if self._recorder:
            self._recorder.add_settings(node, config)

    def reset(self) -> None:
        self.lockstep.reset()
        if self._recorder:
            self._recorder.add_settings("state_estimator", self.lockstep.config, reset=True)

    def __enter__(self) -> "LockstepSession":
        thread = threading.Thread(target=self.simulation.run, args=[self._tick], daemon=True)
        thread.start()
        self.callback(thread.join)
        self.callback(self.simulation.finished.set)
        return self

    def timing(self) -> dict[str, Any]:
        return {}


class GraphSession:
    transport = "ros2"

    def __init__(self, options: Options, config: Config, namespace: str, bag: Path | None = None) -> None:
        from cheetah_bringup._composition import Composition

        self._composition = composition = Composition(NODES, options, config, namespace=namespace)
        self.simulation: Simulation = composition.nodes["simulator"].simulation
        self.supervisor = composition.nodes["supervisor"].stage
        if bag:
            from cheetah_tools._bags._recorder import Recorder

            composition.companions.append(Recorder(bag, composition.ros.context, namespace))

    def __enter__(self) -> "GraphSession":
        self._composition.__enter__()
        return self

    def __exit__(self, *_: object) -> None:
        self._composition.close()

    def timing(self) -> dict[str, Any]:
        return self._composition.nodes["simulator"].latency.summary()


Session = LockstepSession | GraphSession
