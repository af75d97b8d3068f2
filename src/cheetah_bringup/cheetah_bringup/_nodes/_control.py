"""The `gait_scheduler`, `mpc` and `wbic` nodes."""

import queue
import threading
from typing import Any

from cheetah_msgs.srv import SetGait
from rclpy.parameter import Parameter

from cheetah_bringup._nodes._setting import Setting
from cheetah_bringup._stages import CONTROLLERS
from cheetah_common._node import StageNode
from cheetah_common._ros_parameters import Groups
from cheetah_common._signals import Contacts, Estimate, ForcePlan, GaitPlan, LegCommand, Target


class GaitSchedulerNode(StageNode):
    def __init__(self, setting: Setting, **options: Any) -> None:
        super().__init__("gait_scheduler", **options)
        self._stage = setting.stages.gait_scheduler
        gaits = {f"gaits.{name}.": gait for name, gait in setting.config.gaits.items()}
        self.declare({"": setting.config.gait_scheduler, **gaits}, self._apply)
        self.trigger_on(estimate=Estimate, contacts=Contacts)
        self.listen(target=Target)
        self._publish = self.output("gait_plan", GaitPlan)
        self.create_service(SetGait, "set_gait", self._set_gait)

    def _apply(self, groups: Groups) -> None:
        self._stage.configure(groups[""])
        self._stage.define({prefix.split(".")[1]: gait for prefix, gait in groups.items() if prefix})

    def _set_gait(self, request: SetGait.Request, response: SetGait.Response) -> SetGait.Response:
        result = self.set_parameters_atomically([Parameter("gait", value=request.gait)])
        response.success, response.message = result.successful, result.reason
        return response

    def step(self) -> None:
        inputs = self.inputs
        self._publish(self._stage.step(inputs["estimate"], inputs["contacts"], inputs["target"]))

    def reset(self) -> None:
        self._stage.reset()


class MpcNode(StageNode):
    """Solves in a thread of its own, and answers every tick at once with the latest finished plan."""

    def __init__(self, setting: Setting, **options: Any) -> None:
        super().__init__("mpc", **options)
        self._stage = setting.stages.mpc
        section = CONTROLLERS[setting.options.controller][0]
        self.declare({"": getattr(setting.config, section)}, lambda groups: self._stage.configure(groups[""]))
        self.trigger_on(estimate=Estimate, gait_plan=GaitPlan)
        self._publish = self.output("force_plan", ForcePlan)
        self._forces, self._busy = ForcePlan(), False
        self._jobs: queue.SimpleQueue[tuple[Estimate, GaitPlan] | None] = queue.SimpleQueue()
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._work, name="mpc", daemon=True)

    def step(self) -> None:
        estimate, plan, forces = self.inputs["estimate"], self.inputs["gait_plan"], self._forces
        forces.time = plan.time
        self._publish(forces)
        if not self._busy and self._stage.is_due(estimate, plan):
            self._busy = True
            self._jobs.put((estimate, plan))

    def _work(self) -> None:
        while job := self._jobs.get():
            try:
                forces = self._stage.solve(*job)
                if delay := getattr(self.settings.groups[""], "solve_delay", 0.0):
                    self._stopping.wait(delay)
                if forces is not None:
                    self._forces = forces
            except Exception as error:
                self.report_error(error)
            self._busy = False

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()
        self._jobs.put(None)
        self._thread.join(1.0)


class WbicNode(StageNode):
    def __init__(self, setting: Setting, **options: Any) -> None:
        super().__init__("wbic", **options)
        self._stage = setting.stages.wbic
        self.declare({"": setting.config.wbic}, lambda groups: self._stage.configure(groups[""]))
        self.trigger_on(estimate=Estimate, gait_plan=GaitPlan, force_plan=ForcePlan)
        self._publish = self.output("leg_command", LegCommand)

    def step(self) -> None:
        inputs = self.inputs
        self._publish(self._stage.step(inputs["estimate"], inputs["gait_plan"], inputs["force_plan"]))
