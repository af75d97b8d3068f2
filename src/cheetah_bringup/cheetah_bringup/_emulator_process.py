"""The emulator under ros2_control: FOLDER NAMESPACE ROBOT [CONFIG...].

It owns /clock, and moves it on only once the controller manager has made its cycle and the graph has
answered, so a run does not depend on how busy the computer is.
"""

import contextlib
import os
import select
import sys
import threading
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import rclpy
from nav_msgs.msg import Odometry
from rclpy.executors import Executor, SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions
from rosgraph_msgs.msg import Clock

from cheetah_bringup._config import load_config
from cheetah_bringup._emulator import Emulator
from cheetah_bringup._nodes._standard import Decimator, odometry
from cheetah_bringup._process import stop_on_signals
from cheetah_common._node import stamp
from cheetah_common._signals import JointCommand
from cheetah_common._wire import decode, message_type
from cheetah_description._robot import load_robot
from cheetah_hw._settings import load_hardware
from cheetah_sim._pacer import Pacer

_PATIENCE = 1.0  # [s] of wall time, for a party that took part in the last period
_TRUTH_INTERVAL = 0.01  # [s]


class EmulatorNode(Node):
    def __init__(self, emulator: Emulator, namespace: str) -> None:
        super().__init__("emulator", namespace=namespace)
        self._emulator, self._answer_time, self._answered = emulator, -1.0, threading.Condition()
        self._limit = 0.0
        self._clock_publisher = self.create_publisher(Clock, "/clock", 10)
        self._truth = self.create_publisher(Odometry, "ground_truth/odom", 10)
        self.create_subscription(message_type(JointCommand), "joint_command", self._on_command, 1, raw=True)

    def _on_command(self, data: bytes) -> None:
        with self._answered:
            self._answer_time = decode(JointCommand, data).time
            self._answered.notify()

    def _await_cycle(self, patience: float) -> bool:
        boards = self._emulator.boards
        select.select([boards.wires[-1].socket], [], [], patience)
        return boards.receive()

    def _await_answer(self, now: float, period: float) -> None:
        with self._answered:
            if self._answer_time > now - 1.5 * period:
                self._answered.wait_for(lambda: self._answer_time > now - period / 2, _PATIENCE)

    def _log_torque_limit(self) -> None:
        if (limit := self._emulator.boards.max_torque.max()) != self._limit:
            self._limit = limit
            self.get_logger().info(f"Motors enabled, up to {limit:g} N m" if limit else "Motors disabled")

    def run(self, stop: threading.Event) -> None:
        emulator, plant, cycling = self._emulator, self._emulator.plant, False
        pacer, decimator = Pacer(1.0), Decimator(_TRUTH_INTERVAL)
        prefix = f"{self.get_namespace()}/".lstrip("/")
        while not stop.is_set():
            now = plant.sample.time
            pacer.wait(now)
            emulator.present()
            self._clock_publisher.publish(Clock(clock=stamp(now)))
            cycling = self._await_cycle(_PATIENCE if cycling else 10 * plant.period)
            self._await_answer(now, plant.period)
            self._log_torque_limit()
            if decimator.is_due(now):
                self._truth.publish(odometry(plant.truth, f"{prefix}world", prefix + plant.robot.base_link))
            emulator.advance()


def _spin(executor: Executor, stop: threading.Event) -> None:
    while not stop.is_set():
        executor.spin_once(timeout_sec=0.2)


def main(folder: str, namespace: str, name: str, *files: str) -> None:
    config, stop = load_config(name, map(Path, files)), threading.Event()
    robot = load_robot(config.robot)
    stop_on_signals(stop)
    rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
    emulator = Emulator(robot, config.simulator, load_hardware(robot.urdf), Path(folder))
    with contextlib.closing(emulator):
        emulator.advance()  # This compiles the plant's kernels.
        node, executor = EmulatorNode(emulator, namespace), SingleThreadedExecutor()
        executor.add_node(node)
        spinner = threading.Thread(target=_spin, args=[executor, stop], daemon=True)
        spinner.start()
        print("The emulated devices are ready", flush=True)
        node.run(stop)
        spinner.join()
        executor.shutdown()
    rclpy.try_shutdown()


if __name__ == "__main__":
    main(*sys.argv[1:])
