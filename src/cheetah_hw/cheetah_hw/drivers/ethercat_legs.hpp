// Cheetah 3's four EtherCAT leg boards: slaves 1 to 4 are FR, FL, BR, BL.
#pragma once

#include "device.hpp"
#include "legs.hpp"

namespace cheetah_hw {
namespace ethercat {

struct Outputs {
  float foot_position[3], foot_velocity[3], foot_kp[3], foot_kd[3];
  std::uint32_t enable, zero;
  float foot_force[3], tau[3], zero_offset[3], q[3], qd[3], kp[3], kd[3], max_torque;
};

struct Inputs {
  float foot_position[3], foot_velocity[3], foot_force[3], q[3], qd[3], tau[3], tau_wanted[3];
  std::uint32_t loop_count, ethercat_count, microseconds;
};

static_assert(sizeof(Outputs) == 144 && sizeof(Inputs) == 96);

// [N m]. The low limit is the same share of the full one as on Mini Cheetah, and carries the standing robot.
inline constexpr float kFullTorque = 208.5f, kLowTorque = 75.0f;
// Each slave adds 1 for being read and 2 for being written.
inline constexpr std::uint16_t kWorkingCounter = 3 * kLegs;

}  // namespace ethercat

class EthercatLegs final : public Legs {
 public:
  EthercatLegs(std::unique_ptr<Link> link, bool full_torque)
      : link_(std::move(link)), max_torque_(full_torque ? ethercat::kFullTorque : ethercat::kLowTorque) {}
  Outcome exchange(const Command& command, Power power, State& state) noexcept override;
  std::size_t tolerated_drops() const override { return 20; }

 private:
  std::unique_ptr<Link> link_;
  float max_torque_;
  std::uint32_t loop_counts_[kLegs]{};
};

}  // namespace cheetah_hw
