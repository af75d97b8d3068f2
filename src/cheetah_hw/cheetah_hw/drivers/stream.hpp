// Finding frames in a serial stream that may be split, damaged or cut anywhere.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include "device.hpp"

namespace cheetah_hw {

class Stream {
 public:
  virtual ~Stream() = default;

  // Bytes that came at `now` [s].
  void feed(const std::uint8_t* bytes, std::size_t size, double now) noexcept {
    if (size > 0 && starts_afresh(bytes[0], now)) held_ = 0;
    while (size > 0) {
      const std::size_t count = std::min(size, buffer_.size() - held_);
      std::copy_n(bytes, count, buffer_.begin() + held_);
      bytes += count, size -= count, held_ += count;
      scan(now);
    }
  }

  // What the port holds, up to a bound, so that a flood cannot stall the cycle.
  void drain(SerialPort& port, double now) noexcept {
    std::uint8_t bytes[4096];
    std::size_t size = 0;
    while (const std::size_t count = size < sizeof bytes ? port.read(bytes + size, sizeof bytes - size) : 0) {
      size += count;
    }
    feed(bytes, size, now);
  }

 protected:
  static constexpr int kNoFrame = -1, kIncomplete = 0;

  // Act on the frame that starts at `bytes`, and return its size; or one of the two values above.
  virtual int take(const std::uint8_t* bytes, std::size_t size, double now) noexcept = 0;
  // Whether to forget an unfinished frame, now that `first` has come.
  virtual bool starts_afresh(std::uint8_t /*first*/, double /*now*/) noexcept { return false; }

 private:
  void scan(double now) noexcept {
    std::size_t start = 0;
    while (start < held_) {
      const int size = take(&buffer_[start], held_ - start, now);
      if (size == kIncomplete) break;
      start += size == kNoFrame ? 1 : static_cast<std::size_t>(size);
    }
    if (start > 0) std::copy(buffer_.begin() + start, buffer_.begin() + held_, buffer_.begin());
    held_ -= start;
  }

  std::array<std::uint8_t, 512> buffer_{};  // more than the longest frame of any device
  std::size_t held_ = 0;
};

}  // namespace cheetah_hw
