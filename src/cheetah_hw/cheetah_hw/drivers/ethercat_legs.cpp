#include "ethercat_legs.hpp"

#include <cstring>
#include <utility>

namespace cheetah_hw {
namespace {

ethercat::Outputs leg_outputs(const Command& command, std::size_t leg, Power power, float max_torque) {
  ethercat::Outputs out{};
  out.enable = power == Power::on;  // Never 2, which starts calibration.
  out.zero = power == Power::zeroing;
  out.max_torque = out.enable ? max_torque : 0;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const auto of = [&](const Joints& values) { return static_cast<float>(values[3 * leg + axis]); };
    (out.zero ? out.zero_offset : out.q)[axis] = board_sign(axis) * of(command.q);
    out.qd[axis] = board_sign(axis) * of(command.qd);
    out.tau[axis] = board_sign(axis) * of(command.tau);
    out.kp[axis] = of(command.kp);
    out.kd[axis] = of(command.kd);
    out.foot_position[axis] = of(command.foot_position);
    out.foot_velocity[axis] = of(command.foot_velocity);
    out.foot_kp[axis] = of(command.foot_kp);
    out.foot_kd[axis] = of(command.foot_kd);
    out.foot_force[axis] = of(command.foot_force);
  }
  return out;
}

}  // namespace

Outcome EthercatLegs::exchange(const Command& command, Power power, State& state) noexcept {
  ethercat::Outputs outputs[kLegs];
  for (std::size_t leg = 0; leg < kLegs; ++leg) outputs[leg] = leg_outputs(command, leg, power, max_torque_);

  ethercat::Inputs inputs[kLegs];
  std::uint16_t counter;
  std::uint8_t reply[sizeof inputs + sizeof counter];
  if (!link_->transfer(reinterpret_cast<const std::uint8_t*>(outputs), sizeof outputs, reply, sizeof reply)) {
    return {Fault::board_lost};
  }
  std::memcpy(inputs, reply, sizeof inputs);
  std::memcpy(&counter, reply + sizeof inputs, sizeof counter);
  if (counter != ethercat::kWorkingCounter) return {Fault::bad_working_counter};

  Outcome outcome;
  for (std::size_t leg = 0; leg < kLegs; ++leg) {
    const ethercat::Inputs& in = inputs[leg];
    // A board's EtherCAT chip answers even if its processor has stopped.
    const bool stopped = std::exchange(loop_counts_[leg], in.loop_count) == in.loop_count;
    if (stopped || !all_sane(in.q) || !all_sane(in.qd) || !all_sane(in.tau)) {
      outcome = {Fault::board_lost, static_cast<int>(leg)};
      continue;
    }
    for (std::size_t axis = 0; axis < 3; ++axis) {
      state.q[3 * leg + axis] = board_sign(axis) * in.q[axis];
      state.qd[3 * leg + axis] = board_sign(axis) * in.qd[axis];
      state.tau[3 * leg + axis] = board_sign(axis) * in.tau[axis];
    }
  }
  return outcome;
}

}  // namespace cheetah_hw
