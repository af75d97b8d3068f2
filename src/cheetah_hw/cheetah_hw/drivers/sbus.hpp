// Futaba's SBUS: 0x0F, sixteen 11-bit channels from the lowest bit up, flags, a footer.
#pragma once

#include "signals.hpp"
#include "stream.hpp"

namespace cheetah_hw {

struct RadioReading {
  std::array<double, kRadioChannels> channels{};  // each from -1 to 1
  std::uint32_t frames = 0;                       // that brought new channels
  bool failsafe = false;                          // The receiver has lost the transmitter.
  double time = kNever;                           // of the last frame of any kind
};

class Sbus final : public Stream {
 public:
  static constexpr unsigned kBaud = 100000;
  const RadioReading& reading() const { return reading_; }

 private:
  int take(const std::uint8_t* bytes, std::size_t size, double now) noexcept override;
  bool starts_afresh(std::uint8_t first, double now) noexcept override;

  RadioReading reading_;
  double last_bytes_ = kNever;
};

}  // namespace cheetah_hw
