// Mini Cheetah's two SPI boards: board 0 has FR and FL, board 1 has BR and BL.
#pragma once

#include "device.hpp"
#include "legs.hpp"

namespace cheetah_hw {
namespace spi {

using Frame = std::array<std::uint8_t, 132>;
inline constexpr std::uint32_t kEnable = 1, kLowTorque = 2;

// The gains go on the wire as given.
Frame encode(const Command& command, std::size_t board, std::uint32_t flags) noexcept;

// The knee's motor sees the joint through a belt, which multiplies its gains by 1 / 0.6429^2. This undoes
// that.
Command with_motor_gains(Command command) noexcept;

// Sets the board's six q and qd, unless it returns a fault.
Fault decode(const Frame& reply, std::size_t board, State& state) noexcept;

}  // namespace spi

class SpiLegs final : public Legs {
 public:
  SpiLegs(std::unique_ptr<Link> front, std::unique_ptr<Link> back, bool full_torque)
      : links_{std::move(front), std::move(back)}, full_torque_(full_torque) {}
  Outcome exchange(const Command& command, Power power, State& state) noexcept override;
  std::size_t tolerated_drops() const override { return 10; }

 private:
  std::unique_ptr<Link> links_[2];
  bool full_torque_;
};

}  // namespace cheetah_hw
