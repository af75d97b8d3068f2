"""The `gait_scheduler` stage: reference, leg phases, footholds and swing targets."""

import math
from collections.abc import Mapping

from cheetah_common._errors import UnknownNameError
from cheetah_common._kernel import kernel
from cheetah_common._parameters import pack
from cheetah_common._record import Record
from cheetah_common._rotations import about_z
from cheetah_common._signals import Contacts, Estimate, ForcePlan, GaitPlan, Target
from cheetah_common._vectors import UP, ZERO, Vec3, clip, clip_norm, dot, level, norm, put, vec
from cheetah_control._footsteps import nominal_foot, update_foothold
from cheetah_control._gait import Gait, gait_timing
from cheetah_control._legs import (
    Legs,
    begin_stance,
    begin_swing,
    is_overstretched,
    pin_target,
    roughness_share,
    update_stance,
    update_swing,
)
from cheetah_control._parameters import SchedulerParameters
from cheetah_control._phases import (
    FOREVER,
    HELD_PROGRESS,
    Phases,
    advance_leg,
    align_cycle,
    is_held,
    leg_frequency,
    start_stepping,
)
from cheetah_control._reference import (
    Reference,
    advance_motion,
    advance_posture,
    froude,
    limited_command,
    start_reference,
)
from cheetah_control._swing import follow
from cheetah_description._model import Model

_SETTLING_TIME = 0.5  # [s] of calm before the feet stop
_TIMING_TIME = 0.05  # [s], time constant with which stance and swing times adapt
_STUB_MEMORY = 3.0  # [s]
_CHASE_TIME = 0.1  # [s] in which a foot that stays in the air reaches its place
_FLIGHT_TIME = 0.05  # [s] without support that are not just a gap between steps
_LANDING_TIME = 0.15  # [s] for which a landing may keep all feet down
_LANDING_REACH = 0.85  # [leg lengths] below the body, while falling
_NO_FORCES = ForcePlan()


class _Activity(Record):
    restless: float  # [s] for which the feet keep stepping
    landed: float  # [s] since a fall met the ground
    stepping: bool
    falling: bool


@kernel
def _start(plan: GaitPlan, activity: _Activity, phases: Phases, legs: Legs, estimate: Estimate) -> None:
    activity.restless, activity.stepping, activity.falling, legs.stub_roughness = 0.0, False, False, 0.0
    for leg in range(4):
        phases.swinging[leg] = False
        pin_target(plan, leg, vec(estimate.foot_position[leg]), ZERO)
        begin_stance(legs, plan, estimate, leg)


@kernel
def _decide_stepping(
    activity: _Activity,
    phases: Phases,
    plan: GaitPlan,
    model: Model,
    parameters: SchedulerParameters,
    gait: Gait,
    reference: Reference,
    target: Target,
    dt: float,
) -> None:
    """Step when asked to, and when standing still will not do (Bledt 2020, 6.3.3)."""
    velocity = vec(reference.measured_velocity)
    unsettled = norm(velocity) > parameters.step_speed or abs(reference.yaw_rate) > 0.1
    activity.restless = _SETTLING_TIME if unsettled else max(activity.restless - dt, 0.0)
    stepping = target.stepping or activity.restless > 0.0
    planted = True
    for leg in range(4):
        planted = planted and not phases.swinging[leg]
    if stepping and not activity.stepping and planted:
        # The foot that the body moves toward is the one that must get out there first.
        front_left_first = dot(velocity, vec(model.standing_foot[1])) > dot(
            velocity, vec(model.standing_foot[0])
        )
        start_stepping(phases, gait, 1 if front_left_first else 0)
    elif stepping and not activity.stepping:
        align_cycle(phases, gait)
    activity.stepping = stepping


@kernel
def _adapt_timing(
    phases: Phases, model: Model, gait: Gait, reference: Reference, scale: float, blend: float
) -> None:
    wanted, measured = vec(reference.velocity), vec(reference.measured_velocity)
    velocity = Vec3(
        wanted.x if abs(wanted.x) > abs(measured.x) else measured.x,
        wanted.y if abs(wanted.y) > abs(measured.y) else measured.y,
        0.0,
    )
    stance, swing = gait_timing(gait, model, velocity, reference.yaw_rate)
    phases.stance_time += (stance * scale - phases.stance_time) * blend
    phases.swing_time += (swing * scale - phases.swing_time) * blend


@kernel
def _leisure(model: Model, parameters: SchedulerParameters, reference: Reference) -> float:
    """1 when slow enough to take time over rough ground, falling to 0 with speed."""
    speed = max(norm(vec(reference.measured_velocity)), norm(vec(reference.velocity)))
    speed += abs(reference.yaw_rate) * norm(level(vec(model.standing_foot[0])))
    return clip(2.0 - 2.0 * froude(model, speed) / parameters.hurried_froude, 0.0, 1.0)


@kernel
def _fall(
    activity: _Activity,
    phases: Phases,
    legs: Legs,
    plan: GaitPlan,
    model: Model,
    parameters: SchedulerParameters,
    gait: Gait,
    reference: Reference,
    estimate: Estimate,
    contacts: Contacts,
    dt: float,
) -> None:
    """Hold all four feet out for the landing, and keep them down until the body has stopped sinking."""
    velocity = vec(estimate.velocity)
    for leg in range(4):
        phases.swinging[leg], phases.progress[leg], phases.time_left[leg] = False, 0.5, FOREVER
        if contacts.touching[leg] or estimate.airborne_time == 0.0:
            pin_target(plan, leg, vec(estimate.foot_position[leg]), ZERO)
            begin_stance(legs, plan, estimate, leg)
            continue
        plan.stance[leg], plan.late[leg] = False, True
        nominal = about_z(reference.heading) @ nominal_foot(model, parameters, gait, leg, ZERO)
        lead = clip_norm(level(velocity) * (0.5 * phases.stance_time), 0.3 * model.leg_length)
        goal = vec(estimate.position) + nominal + lead - UP * (_LANDING_REACH * model.leg_length)
        follow(plan, leg, goal + velocity * model.latency, velocity, 0.5 * _CHASE_TIME, dt)
    activity.landed = 0.0 if estimate.airborne_time > _FLIGHT_TIME else activity.landed + dt
    activity.falling = velocity.z < -0.1 * parameters.falling_speed and activity.landed < _LANDING_TIME
    activity.restless, activity.stepping = _SETTLING_TIME, False


@kernel
def _walk(
    activity: _Activity,
    phases: Phases,
    legs: Legs,
    plan: GaitPlan,
    model: Model,
    parameters: SchedulerParameters,
    gait: Gait,
    reference: Reference,
    estimate: Estimate,
    contacts: Contacts,
    forces: ForcePlan,
    step_height: float,
    dt: float,
) -> None:
    pace = 1.0
    for leg in range(4):
        if plan.late[leg] or (legs.stubbed[leg] and phases.progress[leg] < parameters.apex):
            pace = 1.0 - parameters.event_slowdown * _leisure(model, parameters, reference)
    phases.cycle += pace * dt / (phases.stance_time + phases.swing_time)
    for leg in range(4):
        if (
            activity.stepping
            and not phases.swinging[leg]
            and is_overstretched(phases, plan, model, estimate, leg)
        ):
            phases.progress[leg] = 1.0
        if advance_leg(phases, gait, leg, activity.stepping, parameters.phase_gain, pace * dt):
            if phases.swinging[leg]:
                begin_swing(legs, plan, estimate, leg)
            else:
                begin_stance(legs, plan, estimate, leg)
        stance_time = phases.stance_time / leg_frequency(gait, leg) if activity.stepping else FOREVER
        swing_time = phases.swing_time / leg_frequency(gait, leg)
        in_air = phases.swinging[leg] > 0 and not legs.early[leg]
        time_left = phases.time_left[leg] + (stance_time if legs.early[leg] else 0.0)
        landing = min(time_left + (0.0 if in_air else swing_time), 2.0 * gait.period)
        stance = phases.stance_time / leg_frequency(gait, leg)
        update_foothold(plan, model, parameters, gait, reference, estimate, forces, leg, landing, stance, dt)

        held = is_held(gait, leg, activity.stepping)
        if in_air and held and phases.progress[leg] <= HELD_PROGRESS:
            nominal = about_z(reference.heading) @ nominal_foot(model, parameters, gait, leg, ZERO)
            goal = vec(estimate.position) + nominal - UP * (0.55 * model.standing_height)
            follow(plan, leg, goal, level(vec(plan.velocity)), _CHASE_TIME, dt)
            time_left = FOREVER
        elif in_air:
            update_swing(legs, phases, plan, model, parameters, estimate, contacts, leg, step_height, dt)
        else:
            update_stance(legs, plan, model, parameters, estimate, contacts, leg, dt)
        if in_air and legs.early[leg]:
            time_left += stance_time
        plan.time_left[leg], plan.stance_time[leg] = time_left, stance_time
        plan.swing_time[leg] = FOREVER if held else swing_time


@kernel
def _schedule(
    plan: GaitPlan,
    activity: _Activity,
    reference: Reference,
    phases: Phases,
    legs: Legs,
    model: Model,
    parameters: SchedulerParameters,
    gait: Gait,
    speed_cap: float,
    estimate: Estimate,
    contacts: Contacts,
    target: Target,
    forces: ForcePlan,
) -> None:
    dt = clip(estimate.time - plan.time, 0.5 * model.period, 10.0 * model.period)
    starting = not plan.active
    plan.time, plan.active = estimate.time, target.active
    if not target.active:
        return
    if starting:
        start_reference(reference, estimate)
        _start(plan, activity, phases, legs, estimate)

    advance_motion(
        reference, plan, model, parameters, estimate, limited_command(target, gait, parameters, speed_cap), dt
    )
    legs.stub_roughness *= 1.0 - dt / _STUB_MEMORY
    leisure = _leisure(model, parameters, reference)
    rough = roughness_share(legs, model, parameters, estimate) * (0.3 + 0.7 * leisure)
    step_height = (
        gait.step_height + rough * max(parameters.max_step_height - gait.step_height, 0.0)
    ) * model.leg_length
    advance_posture(reference, plan, model, parameters, gait, estimate, target, rough, dt)
    blend = 1.0 if starting else min(1.0, dt / _TIMING_TIME)
    _adapt_timing(phases, model, gait, reference, 1.0 + rough * leisure * parameters.rough_slowdown, blend)
    plan.period = phases.stance_time + phases.swing_time
    plan.level_weight[0], plan.level_weight[1] = gait.level_weight[0], gait.level_weight[1]

    if activity.falling or (
        estimate.airborne_time > _FLIGHT_TIME and estimate.velocity[2] < -parameters.falling_speed
    ):
        _fall(activity, phases, legs, plan, model, parameters, gait, reference, estimate, contacts, dt)
        for leg in range(4):
            plan.time_left[leg] = FOREVER
            put(plan.foothold[leg], vec(plan.foot_position[leg]))
    else:
        _decide_stepping(activity, phases, plan, model, parameters, gait, reference, target, dt)
        _walk(
            activity,
            phases,
            legs,
            plan,
            model,
            parameters,
            gait,
            reference,
            estimate,
            contacts,
            forces,
            step_height,
            dt,
        )
    plan.stepping = activity.stepping or activity.falling
    for leg in range(4):
        plan.progress[leg] = 0.0 if legs.early[leg] else phases.progress[leg]
        plan.stepping = plan.stepping or phases.swinging[leg] > 0


class GaitScheduler:
    def __init__(
        self,
        model: Model,
        parameters: SchedulerParameters,
        gaits: Mapping[str, Gait],
        speed_cap: float = math.inf,
    ) -> None:
        self._model, self._speed_cap = model, speed_cap
        self.gait = ""
        self.define(gaits)
        self.reset()
        self.configure(parameters)

    def configure(self, parameters: SchedulerParameters) -> None:
        self.select(parameters.gait)
        self._parameters = pack(parameters)

    def define(self, gaits: Mapping[str, Gait]) -> None:
        self._gaits = {name: pack(gait) for name, gait in gaits.items()}
        if self.gait:
            self._gait: Gait = self._gaits[self.gait]

    def reset(self) -> None:
        self.plan, self._phases = GaitPlan(), Phases(stance_time=1.0, swing_time=1.0)
        self._state = _Activity(), Reference(), self._phases, Legs()

    def select(self, name: str) -> None:
        """Change gait, at any moment."""
        if name == self.gait:
            return
        if not isinstance(name, str) or name not in self._gaits:
            raise UnknownNameError("gait", name, self._gaits)
        self.gait, self._gait = name, self._gaits[name]
        align_cycle(self._phases, self._gait)

    def step(
        self, estimate: Estimate, contacts: Contacts, target: Target, forces: ForcePlan = _NO_FORCES
    ) -> GaitPlan:
        """`target` and `forces` are those of the tick before."""
        settings = self._model, self._parameters, self._gait, self._speed_cap
        _schedule(self.plan, *self._state, *settings, estimate, contacts, target, forces)
        return self.plan
