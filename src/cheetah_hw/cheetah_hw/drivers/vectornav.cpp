#include <cstdio>
#include <cstring>

#include "imu.hpp"

namespace cheetah_hw {
namespace {

// Sync; the common group alone; its fields quaternion (0x10), angular rate (0x20) and acceleration (0x100).
constexpr std::uint8_t kVectorNavHeader[] = {0xFA, 0x01, 0x30, 0x01};
constexpr int kVectorNavSize = sizeof kVectorNavHeader + 10 * sizeof(float) + 2;
constexpr std::size_t kLongestLine = 80, kRegisterStart = sizeof "$VNWRG," - 1;

// CRC-16-CCITT from zero. Over a packet and its own CRC, it is zero.
std::uint16_t crc16(const std::uint8_t* bytes, std::size_t size) {
  std::uint16_t crc = 0;
  for (std::size_t index = 0; index < size; ++index) {
    crc ^= static_cast<std::uint16_t>(bytes[index] << 8);
    for (int bit = 0; bit < 8; ++bit)
      crc = static_cast<std::uint16_t>(crc << 1 ^ (crc & 0x8000 ? 0x1021 : 0));
  }
  return crc;
}

// An echo may pad the number with a zero.
template <typename Letter>
int register_of(const Letter* line) {
  std::uint8_t number = 0;
  for (line += kRegisterStart; *line >= '0' && *line <= '9'; ++line) number = 10 * number + (*line - '0');
  return number;
}

std::string write_register(const std::string& values) {
  const std::string body = "VNWRG," + values;
  std::uint8_t sum = 0;
  for (const char letter : body) sum ^= static_cast<std::uint8_t>(letter);
  char end[8];
  std::snprintf(end, sizeof end, "*%02X\r\n", sum);
  return "$" + body + end;
}

}  // namespace

VectorNav::VectorNav(int sensor_port)
    : Imu({
          write_register("7,0"),  // no ASCII output
          write_register(
              "35,1,1,1,1"),  // the filter on, with relative heading, adaptive filtering and tuning
          write_register("75," + std::to_string(sensor_port) +
                         ",4,1,130"),  // the fields above, at 800 Hz / 4
      }) {}

int VectorNav::take(const std::uint8_t* bytes, std::size_t size, double now) noexcept {
  if (bytes[0] == '$') return take_line(bytes, size);
  if (std::memcmp(bytes, kVectorNavHeader, std::min(size, sizeof kVectorNavHeader)) != 0) return kNoFrame;
  if (size < kVectorNavSize) return kIncomplete;
  if (crc16(bytes + 1, kVectorNavSize - 1) != 0) return kNoFrame;
  float values[10];
  std::memcpy(values, bytes + sizeof kVectorNavHeader, sizeof values);
  set_attitude({values[0], values[1], values[2], values[3]}, now);
  set_motion({values[4], values[5], values[6]}, {values[7], values[8], values[9]}, now);
  return kVectorNavSize;
}

// The sensor acknowledges a write by echoing it, and refuses one with $VNERR.
int VectorNav::take_line(const std::uint8_t* bytes, std::size_t size) noexcept {
  for (std::size_t end = 1; end < std::min(size, kLongestLine); ++end) {
    if (bytes[end] == '\r') {
      const std::string* command = awaited();
      if (command && end > kRegisterStart && std::memcmp(bytes, command->data(), kRegisterStart) == 0 &&
          register_of(bytes) == register_of(command->data())) {
        acknowledge();
      }
      return static_cast<int>(end + 1);
    }
    if (bytes[end] < ' ' || bytes[end] > '~' || bytes[end] == '$') return kNoFrame;
  }
  return size < kLongestLine ? kIncomplete : kNoFrame;
}

}  // namespace cheetah_hw
