<?xml version="1.0"?>
<!--
  Mini Cheetah, 8.912 kg. SI units. The figures are those that MIT's Biomimetic Robotics Lab published
  with Cheetah-Software (MIT licence). Joint ranges and collision radii are assumed. The published
  thigh izz, 4.08e-4, breaks the triangle inequality, and is raised until that holds.
-->
<robot name="mini_cheetah" xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:include filename="quadruped.xacro"/>
  <xacro:include filename="ros2_control.xacro"/>
  <xacro:quadruped data="${dict(
    body=dict(mass=3.3, size=[0.38, 0.098, 0.1], inertia=[0.011253, 0.036203, 0.042673, 0, 0, 0]),
    abad_origin=[0.19, 0.049, 0.0],
    hip_origin=[0.0, 0.062, 0.0],
    knee_origin=[0.0, 0.0, -0.209],
    foot_origin=[0.0, 0.004, -0.195],
    abad=dict(mass=0.54, com=[0, 0.036, 0], inertia=[3.81e-4, 5.60e-4, 4.44e-4, 5.8e-5, 4.5e-7, 9.5e-7]),
    thigh=dict(mass=0.634, com=[0, -0.016, -0.02], inertia=[1.983e-3, 2.103e-3, 5.1e-4, 2.45e-4, -1.3e-5, -1.5e-6]),
    shank=dict(mass=0.064, com=[0, 0, -0.061], inertia=[2.45e-4, 2.48e-4, 6.0e-6, 0, 0, 0]),
    abad_rotor_origin=[0.125, 0.049, 0.0],
    hip_rotor_origin=[0.0, 0.04, 0.0],
    rotor_mass=[0.055, 0.055, 0.055],
    rotor_axial_inertia=[6.3e-5, 6.3e-5, 6.3e-5],
    rotor_radial_inertia=[3.3e-5, 3.3e-5, 3.3e-5],
    gear=[6.0, 6.0, 9.33],
    motor=dict(max_torque=3.0, no_load_speed=24.0 / (2 * 0.05)),
    joint_damping=0.01,
    joint_dry_friction=0.2,
    joint_range=[2.0, 4.7, 2.8],
    radius=dict(foot=0.015, shank=0.008, thigh=0.015))}"/>

  <!-- Devices and mounting as Cheetah-Software has them. -->
  <xacro:cheetah_ros2_control plugin="cheetah_hw/MiniCheetahSystem" boards="/dev/spidev2.0 /dev/spidev2.1"
                              imu="microstrain" imu_device="/dev/ttyACM0" imu_rpy="${pi} ${-pi / 2} 0"
                              radio_device="/dev/ttyS4" damping="1.0"/>
</robot>
