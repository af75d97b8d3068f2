// The IMUs' protocols. Each is set up by commands that it acknowledges, and then streams.
#pragma once

#include <string>
#include <vector>

#include "signals.hpp"
#include "stream.hpp"

namespace cheetah_hw {

// In the sensor's own axes.
struct ImuReading {
  Vector3 gyro{}, accel{};                              // [rad/s]; specific force [m/s^2]
  Quaternion attitude{};                                // sensor to north-east-down
  double motion_time = kNever, attitude_time = kNever;  // when each part last came
};

class Imu : public Stream {
 public:
  virtual unsigned baud() const = 0;
  const ImuReading& reading() const { return reading_; }
  bool is_set_up() const { return acknowledged_ == commands_.size(); }

  // The command to send now, if any. Each is repeated until it is acknowledged.
  const std::string* due_command(double now) noexcept;
  // Start over, as a sensor that has lost power needs.
  void set_up_again() noexcept { acknowledged_ = 0; }

 protected:
  explicit Imu(std::vector<std::string> commands) : commands_(std::move(commands)) {}
  const std::string* awaited() const { return is_set_up() ? nullptr : &commands_[acknowledged_]; }
  void acknowledge() noexcept { ++acknowledged_, sent_ = kNever; }
  // These drop values that no sensor gives.
  void set_motion(const Vector3& gyro, const Vector3& accel, double now) noexcept;
  void set_attitude(const Quaternion& attitude, double now) noexcept;

 private:
  ImuReading reading_;
  std::vector<std::string> commands_;
  std::size_t acknowledged_ = 0;
  double sent_ = kNever;
};

// VectorNav VN-100: binary output 1 at 200 Hz, with relative heading.
class VectorNav final : public Imu {
 public:
  explicit VectorNav(int sensor_port);
  unsigned baud() const override { return 115200; }

 private:
  int take(const std::uint8_t* bytes, std::size_t size, double now) noexcept override;
  int take_line(const std::uint8_t* bytes, std::size_t size) noexcept;
};

// LORD MicroStrain 3DM-GX5: MIP at the sensor's base rates, without the magnetometer.
class MicroStrain final : public Imu {
 public:
  MicroStrain();
  unsigned baud() const override { return 921600; }

 private:
  int take(const std::uint8_t* bytes, std::size_t size, double now) noexcept override;
};

// The sensor's axes in the body frame, from fixed-axis roll, pitch and yaw [rad], as in a URDF.
class Mounting {
 public:
  explicit Mounting(const Vector3& rpy);
  // Set gyro, accel and quaternion.
  void apply(const ImuReading& reading, State& state) const noexcept;

 private:
  Quaternion sensor_to_body_;
};

}  // namespace cheetah_hw
