// The driver's signals as named numbers, which is how ros2_control passes them. The URDFs list the same
// names.
#pragma once

#include <string>
#include <vector>

#include "signals.hpp"

namespace cheetah_hw {

// Write 1 to turn the motors on, or 0 to turn them off. The hardware acts once, and resets it to NaN.
inline constexpr const char* kEnableInterface = "driver/enable";

// The states of the joints and the IMU come first. They are all that a simulator has.
inline constexpr std::size_t kStandardStates = 3 * kJoints + 10;

// Calls visit(field) in the order of `state_names`.
template <typename AnyState, typename Visit>
void each_state_field(AnyState& state, Visit visit) {
  for (std::size_t joint = 0; joint < kJoints; ++joint)
    visit(state.q[joint]), visit(state.qd[joint]), visit(state.tau[joint]);
  for (auto& value : state.quaternion) visit(value);
  for (auto& value : state.gyro) visit(value);
  for (auto& value : state.accel) visit(value);
  for (auto& value : state.radio) visit(value);
  visit(state.radio_frames);
  visit(state.time), visit(state.ready), visit(state.motors), visit(state.fault), visit(state.board);
  visit(state.dropped_frames);
}

inline std::vector<std::string> state_names(const std::vector<std::string>& joints) {
  std::vector<std::string> names;
  const auto add = [&](const std::string& prefix, std::initializer_list<const char*> ends) {
    for (const char* end : ends) names.push_back(prefix + end);
  };
  for (const auto& joint : joints) add(joint + "/", {"position", "velocity", "effort"});
  add("imu/orientation.", {"x", "y", "z", "w"});
  add("imu/angular_velocity.", {"x", "y", "z"});
  add("imu/linear_acceleration.", {"x", "y", "z"});
  for (std::size_t channel = 1; channel <= kRadioChannels; ++channel)
    names.push_back("radio/channel_" + std::to_string(channel));
  add("radio/", {"frames"});
  add("driver/", {"time", "ready", "motors", "fault", "board", "dropped_frames"});
  return names;
}

// Calls visit(field) in the order of `command_names`.
template <typename AnyCommand, typename Visit>
void each_command_field(AnyCommand& command, Visit visit) {
  for (std::size_t joint = 0; joint < kJoints; ++joint) {
    visit(command.q[joint]), visit(command.qd[joint]), visit(command.tau[joint]);
    visit(command.kp[joint]), visit(command.kd[joint]);
  }
  visit(command.time);
}

inline std::vector<std::string> command_names(const std::vector<std::string>& joints) {
  std::vector<std::string> names;
  for (const auto& joint : joints) {
    for (const char* end : {"/position", "/velocity", "/effort", "/kp", "/kd"}) names.push_back(joint + end);
  }
  names.push_back("driver/command_time");
  return names;
}

}  // namespace cheetah_hw
