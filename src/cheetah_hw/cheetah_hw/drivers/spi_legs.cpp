#include "spi_legs.hpp"

#include <algorithm>
#include <cstring>

namespace cheetah_hw {
namespace spi {
namespace {

constexpr float kBelt = 0.6429f, kQuarterTurn = 1.57079632679f, kKneeZero = 4.35f;
// [axis][leg]. On the wire, an angle is q / scale + offset.
constexpr float kScale[3][kLegs] = {{-1, -1, 1, 1}, {-1, 1, -1, 1}, {-kBelt, kBelt, -kBelt, kBelt}};
constexpr float kOffset[3][kLegs] = {{0, 0, 0, 0},
                                     {kQuarterTurn, -kQuarterTurn, -kQuarterTurn, kQuarterTurn},
                                     {kKneeZero, -kKneeZero, -kKneeZero, kKneeZero}};

using Field = float[3][2];  // [axis][leg of the board]

struct Request {
  Field q, qd, kp, kd, tau;
  std::uint32_t flags[2], checksum;
};

struct Reply {
  Field q, qd;
  std::uint32_t flags[2], checksum;
};

static_assert(sizeof(Request) == sizeof(Frame) && sizeof(Reply) == 60);

// Of every word but the last.
template <typename Message>
std::uint32_t checksum(const Message& message) {
  std::uint32_t words[sizeof message / 4 - 1], sum = 0;
  std::memcpy(words, &message, sizeof words);
  for (const auto word : words) sum ^= word;
  return sum;
}

Frame swap_pairs(Frame frame) {
  for (std::size_t index = 0; index < frame.size(); index += 2) std::swap(frame[index], frame[index + 1]);
  return frame;
}

}  // namespace

Frame encode(const Command& command, std::size_t board, std::uint32_t flags) noexcept {
  Request request{};
  for (std::size_t side = 0; side < 2; ++side) {
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const std::size_t leg = 2 * board + side, joint = 3 * leg + axis;
      const float scale = board_sign(axis) * kScale[axis][leg];
      request.q[axis][side] = static_cast<float>(command.q[joint]) / scale + kOffset[axis][leg];
      request.qd[axis][side] = static_cast<float>(command.qd[joint]) / scale;
      request.kp[axis][side] = static_cast<float>(command.kp[joint]);
      request.kd[axis][side] = static_cast<float>(command.kd[joint]);
      request.tau[axis][side] = static_cast<float>(command.tau[joint]) * scale;
    }
    request.flags[side] = flags;
  }
  request.checksum = checksum(request);
  Frame frame;
  std::memcpy(frame.data(), &request, sizeof request);
  return swap_pairs(frame);
}

Command with_motor_gains(Command command) noexcept {
  for (std::size_t knee = 2; knee < kJoints; knee += 3) {
    command.kp[knee] *= kBelt * kBelt;
    command.kd[knee] *= kBelt * kBelt;
  }
  return command;
}

Fault decode(const Frame& frame, std::size_t board, State& state) noexcept {
  // With no board, the data line rests low or high. All zeros would pass the checksum.
  const auto is_like_first = [&](std::uint8_t byte) { return byte == frame[0]; };
  if (std::all_of(frame.begin(), frame.begin() + sizeof(Reply), is_like_first)) return Fault::board_lost;
  Reply reply;
  std::memcpy(&reply, swap_pairs(frame).data(), sizeof reply);
  if (reply.checksum != checksum(reply)) return Fault::bad_checksum;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    if (!all_sane(reply.q[axis]) || !all_sane(reply.qd[axis])) return Fault::bad_checksum;
  }
  for (std::size_t side = 0; side < 2; ++side) {
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const std::size_t leg = 2 * board + side, joint = 3 * leg + axis;
      const float scale = board_sign(axis) * kScale[axis][leg];
      state.q[joint] = (reply.q[axis][side] - kOffset[axis][leg]) * scale;
      state.qd[joint] = reply.qd[axis][side] * scale;
    }
  }
  return Fault::none;
}

}  // namespace spi

Outcome SpiLegs::exchange(const Command& command, Power power, State& state) noexcept {
  const bool on = power == Power::on;
  const std::uint32_t flags = (on ? spi::kEnable : 0) | (full_torque_ ? 0 : spi::kLowTorque);
  const Command at_motors = spi::with_motor_gains(command);
  Outcome outcome;
  for (std::size_t board = 0; board < 2; ++board) {
    const spi::Frame request = spi::encode(at_motors, board, flags);
    spi::Frame reply{};
    const bool answered = links_[board]->transfer(request.data(), request.size(), reply.data(), reply.size());
    const Fault fault = answered ? spi::decode(reply, board, state) : Fault::board_lost;
    if (fault != Fault::none) outcome = {fault, static_cast<int>(board)};
  }
  // The boards report no torque, so this is what their law asks for.
  for (std::size_t joint = 0; joint < kJoints; ++joint) {
    const double limit = !on ? 0 : !full_torque_ ? 6 : joint % 3 == 2 ? 26 : 17;
    state.tau[joint] = std::clamp(wanted_torque(command, state, joint), -limit, limit);
  }
  return outcome;
}

}  // namespace cheetah_hw
