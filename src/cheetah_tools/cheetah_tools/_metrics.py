"""Figures computed from a trace."""

from typing import Any

import numpy as np

from cheetah_common._record import Array
from cheetah_common._vectors import GRAVITY
from cheetah_tools._rig import Rig, Trace


def rpy_of(quaternions: Array) -> Array:
    """Roll, pitch and yaw of one quaternion, or of each row."""
    x, y, z, w = np.asarray(quaternions).T
    roll = np.arctan2(2 * (w * x + y * z), 1 - 2 * (x * x + y * y))
    yaw = np.arctan2(2 * (w * z + x * y), 1 - 2 * (y * y + z * z))
    return np.stack([roll, np.arcsin(np.clip(2 * (w * y - z * x), -1, 1)), yaw], axis=-1)


def yaw_of(quaternions: Array) -> Array:
    return rpy_of(quaternions)[..., 2]


def heading_velocity(states: np.ndarray) -> Array:
    """vx, vy and yaw rate in the heading frame, a row for each estimate or true state."""
    yaw, (vx, vy, _) = yaw_of(states["quaternion"]), states["velocity"].T
    forward, sideways = np.cos(yaw) * vx + np.sin(yaw) * vy, np.cos(yaw) * vy - np.sin(yaw) * vx
    return np.column_stack([forward, sideways, states["angular_velocity"][:, 2]])


def electrical_power(tau: Array, qd: Array, stall_torque: Array, max_speed: Array) -> Array:
    """[W] drawn by all motors at each tick: work, and heat in the windings. Braking charges nothing."""
    # 1.5 R I^2 with I = tau / (1.5 gear kt); the motor law's constants hold the same R and kt.
    heat = 2 * tau**2 * max_speed / stall_torque
    return np.maximum((tau * qd + heat).sum(axis=1), 0.0)


def hold_metrics(trace: Trace, rig: Rig) -> dict[str, Any]:
    truth, model = trace.truth, rig.robot.model
    actual, estimated = heading_velocity(truth), heading_velocity(trace.estimate)
    mean = actual.mean(axis=0)
    power = electrical_power(truth["tau"], truth["qd"], model.stall_torque, model.max_speed).mean()
    speed = np.hypot(*mean[:2])
    return {
        "mean": mean.tolist(),
        "spread": actual.std(axis=0).tolist(),
        "estimator_rms": float(np.sqrt(np.mean(np.sum((estimated - actual)[:, :2] ** 2, axis=1)))),
        "torque_rms": np.sqrt(np.mean(truth["tau"].reshape(-1, 3) ** 2, axis=0)).tolist(),
        "power": float(power),
        "cost_of_transport": float(power / (rig.plant.engine.mass * GRAVITY * speed))
        if speed > 0.14
        else None,
        "duty": truth["touching"].mean(axis=0).tolist(),
    }


def contact_agreement(trace: Trace) -> dict[str, Any]:
    """Share of leg-ticks on which fusion, and the schedule alone, match the true contacts; fusion's delay."""
    if not trace:
        return {}
    truth, fused, plan = trace.truth["touching"], trace.contacts["touching"], trace.plan
    # The schedule alone: a late foot was due on the ground, and an early one (progress 0) was not.
    scheduled = (plan["stance"] | plan["late"]) & (plan["progress"] > 0)
    delays = []
    for tick, leg in np.argwhere(truth[1:] > truth[:-1]):
        window = slice(tick + 1, tick + 16)
        if truth[window, leg].all() and fused[window, leg].any():
            delays.append(np.argmax(fused[window, leg]))
    period = trace.truth["time"][1] - trace.truth["time"][0]
    return {
        "fusion_agreement": float(np.mean(fused == truth)),
        "schedule_agreement": float(np.mean(scheduled == truth)),
        "fusion_delay": float(np.mean(delays) * period) if delays else None,
    }
