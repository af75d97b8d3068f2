<?xml version="1.0"?>
<!--
  Cheetah 3, 47.40 kg. SI units. The figures are those that MIT's Biomimetic Robotics Lab published
  with Cheetah-Software (MIT licence). The hip's range and the collision radii are assumed. The
  identified link inertias lie on the edge of physical consistency, so 1e-5 is added to each diagonal.
  A rotor's radial inertia is the mean of the two identified values.
-->
<robot name="cheetah3" xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:include filename="quadruped.xacro"/>
  <xacro:include filename="ros2_control.xacro"/>
  <xacro:quadruped data="${dict(
    body=dict(mass=26.6, size=[0.6, 0.256, 0.2], inertia=[0.233938, 0.886667, 0.943271, 0, 0, 0]),
    abad_origin=[0.3, 0.128, 0.0],
    hip_origin=[0.0, 0.045, 0.0],
    knee_origin=[0.0, 0.0, -0.342],
    foot_origin=[0.0, 0.0, -0.345],
    abad=dict(mass=1.6453, com=[0, 0.063861, -0.004405],
              inertia=[1.39967e-4, 2.49572e-4, 1.20919e-4, 0, 0, -8.354e-6]),
    thigh=dict(mass=1.0712, com=[0.000706, 0.029691, -0.097787],
               inertia=[9.032247e-3, 8.334803e-3, 2.180576e-3, -3.89195e-4, -1.291241e-3, -3.239615e-3]),
    shank=dict(mass=0.9019, com=[-0.024569, -0.004017, -0.048916],
               inertia=[2.0532843e-2, 2.4449954e-2, 5.017769e-3, 1.363647e-3, 3.278664e-3, 5.01043e-4]),
    abad_rotor_origin=[0.0, -0.128, 0.0],
    hip_rotor_origin=[0.0, 0.045, 0.0],
    rotor_mass=[0.5, 0.5405, 0.5399],
    rotor_axial_inertia=[9.908e-4, 1.0154e-3, 8.693e-4],
    rotor_radial_inertia=[4.96e-4, 6.74e-4, 5.58e-4],
    gear=[7.6667, 7.6667, 8.846],
    motor=dict(max_torque=27.2, no_load_speed=65.0 / (2 * 0.266)),
    joint_damping=0.1,
    joint_dry_friction=1.0,
    joint_range=[0.8, 4.0, 2.88],
    radius=dict(foot=0.025, shank=0.015, thigh=0.025))}"/>

  <!-- Devices as Cheetah-Software has them. The IMU's mounting, x forward and z down, is assumed. -->
  <xacro:cheetah_ros2_control plugin="cheetah_hw/Cheetah3System" boards="enp2s0"
                              imu="vectornav" imu_device="/dev/ttyS0" imu_rpy="${pi} 0 0"
                              radio_device="none" damping="10.0"/>
</robot>
