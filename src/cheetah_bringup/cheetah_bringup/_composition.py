"""Nodes composed into this process, on one executor."""

import logging
import os
import threading
from collections.abc import Callable, Sequence
from typing import Any

import rclpy
from rclpy.exceptions import InvalidNamespaceException
from rclpy.signals import SignalHandlerOptions

from cheetah_bringup._config import Config
from cheetah_bringup._graph import Options, loopback_environment
from cheetah_bringup._lockstep import warm_up
from cheetah_bringup._nodes._control import GaitSchedulerNode, MpcNode, WbicNode
from cheetah_bringup._nodes._estimation import ContactFusionNode, StateEstimatorNode
from cheetah_bringup._nodes._setting import Setting
from cheetah_bringup._nodes._simulator import SimulatorNode
from cheetah_bringup._nodes._supervisor import SupervisorNode
from cheetah_bringup._stages import build_stages
from cheetah_common._errors import CheetahError, UnknownNameError
from cheetah_description._robot import load_robot

try:  # A third of the cost for each message, where the ROS release has it.
    from rclpy.experimental import EventsExecutor as Executor
except ImportError:
    from rclpy.executors import SingleThreadedExecutor as Executor

_SPIN_TIME = 0.2  # [s]
NODE_CLASSES: dict[str, Callable[..., Any]] = {
    "state_estimator": StateEstimatorNode,
    "contact_fusion": ContactFusionNode,
    "gait_scheduler": GaitSchedulerNode,
    "mpc": MpcNode,
    "wbic": WbicNode,
    "supervisor": SupervisorNode,
    "simulator": SimulatorNode,
}


class _RosLog(logging.Handler):
    """Passes what the stages log to a node's logger, and so to /rosout."""

    def __init__(self, node: Any) -> None:
        super().__init__(logging.WARNING)
        self._logger = node.get_logger()

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno >= logging.ERROR:
            self._logger.error(record.getMessage())
        else:
            self._logger.warning(record.getMessage())


class Composition:
    """A context manager: the nodes run in background threads while it is open."""

    def __init__(
        self,
        names: Sequence[str],
        options: Options,
        config: Config,
        ros_arguments: Sequence[str] = (),
        namespace: str = "",
    ) -> None:
        for name in names:
            if name not in NODE_CLASSES:
                raise UnknownNameError("node", name, NODE_CLASSES)
        self.robot = load_robot(config.robot)
        warm_up(self.robot, config, options.controller)
        setting = Setting(options, config, self.robot, build_stages(self.robot, config, options.controller))
        os.environ.update(loopback_environment())
        self._ros = rclpy.Context()
        try:
            rclpy.init(
                args=list(ros_arguments), context=self._ros, signal_handler_options=SignalHandlerOptions.NO
            )
            self.nodes = {
                name: NODE_CLASSES[name](setting, context=self._ros, namespace=namespace) for name in names
            }
        except (RuntimeError, InvalidNamespaceException) as error:
            raise CheetahError(f"ROS 2 refused to start: {error}") from None
        self._refuse_unknown_parameters()
        self._executor = Executor(context=self._ros)
        for node in self.nodes.values():
            self._executor.add_node(node)
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._spin, name="executor", daemon=True)
        self._log = _RosLog(self.nodes.get("supervisor") or self.nodes[names[0]])

    def _refuse_unknown_parameters(self) -> None:
        """An override with no node's name goes to every node, so it is enough that one knows it."""
        known = {name for node in self.nodes.values() for name in node.settings.names}
        for name, node in self.nodes.items():
            for parameter in sorted(node.settings.foreign - known):
                raise UnknownNameError(f"parameter of node {name}:", parameter, node.settings.names)

    def _spin(self) -> None:
        # Not `spin()`: in the ROS 2 wheels a wait with no timeout overflows, and hangs holding a lock.
        never = rclpy.Future()
        while not self._closing.is_set():
            self._executor.spin_until_future_complete(never, timeout_sec=_SPIN_TIME)

    def __enter__(self) -> "Composition":
        logging.getLogger("cheetah").addHandler(self._log)
        self._thread.start()
        for node in self.nodes.values():
            node.start()
        return self

    def __exit__(self, *_: object) -> None:
        for node in reversed(self.nodes.values()):
            node.stop()
        self._closing.set()
        self._thread.join(2.0)
        self._executor.shutdown(1.0)
        logging.getLogger("cheetah").removeHandler(self._log)
        for node in self.nodes.values():
            node.destroy_node()
        self._ros.try_shutdown()
