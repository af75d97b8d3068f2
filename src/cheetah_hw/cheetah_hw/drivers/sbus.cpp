#include "sbus.hpp"

#include <utility>

namespace cheetah_hw {
namespace {

constexpr int kSbusSize = 25;
constexpr std::uint8_t kSbusHeader = 0x0F, kFrameLost = 0x04, kFailsafe = 0x08;
constexpr double kCentre = 992, kHalfRange = 819;  // A Taranis X7 sends 172 to 1811.
constexpr double kGap = 0.003;                     // [s]. Frames take 3 ms, and come every 7 ms or more.

}  // namespace

// SBUS has no checksum, and 0x0F occurs among the channels. Only the pause before it marks a frame for sure.
bool Sbus::starts_afresh(std::uint8_t first, double now) noexcept {
  return now - std::exchange(last_bytes_, now) > kGap && first == kSbusHeader;
}

int Sbus::take(const std::uint8_t* bytes, std::size_t size, double now) noexcept {
  if (bytes[0] != kSbusHeader) return kNoFrame;
  if (size < kSbusSize) return kIncomplete;
  const std::uint8_t flags = bytes[23], footer = bytes[24];
  if (flags > 0x0F || (footer != 0 && (footer & 0xCF) != 0x04))
    return kNoFrame;  // SBUS2 ends in 0x04 to 0x34.
  reading_.time = now;
  reading_.failsafe = flags & kFailsafe;
  if (flags & (kFrameLost | kFailsafe)) return kSbusSize;
  for (std::size_t channel = 0; channel < kRadioChannels; ++channel) {
    const std::uint8_t* first = bytes + 1 + 11 * channel / 8;
    const int value = (first[0] | first[1] << 8 | first[2] << 16) >> (11 * channel % 8) & 0x7FF;
    reading_.channels[channel] = std::clamp((value - kCentre) / kHalfRange, -1.0, 1.0);
  }
  ++reading_.frames;
  return kSbusSize;
}

}  // namespace cheetah_hw
