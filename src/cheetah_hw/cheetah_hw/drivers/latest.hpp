// The newest value from one thread to another. Neither side ever waits for the other.
#pragma once

#include <atomic>

namespace cheetah_hw {

// A triple buffer: the writer and the reader each own a slot, and swap it with the third.
template <typename Value>
class Latest {
 public:
  void write(const Value& value) noexcept {
    slots_[writing_] = value;
    writing_ = spare_.exchange(writing_ | kFresh) & ~kFresh;
  }

  const Value& read() noexcept {
    if (spare_.load() & kFresh) reading_ = spare_.exchange(reading_) & ~kFresh;
    return slots_[reading_];
  }

 private:
  static constexpr unsigned kFresh = 4;
  Value slots_[3]{};
  unsigned writing_ = 0, reading_ = 1;
  std::atomic<unsigned> spare_{2};
};

}  // namespace cheetah_hw
