<?xml version="1.0"?>
<!--
  The ros2_control interfaces of a quadruped; docs/hardware.md explains them and the parameters.
  `xacro ... hardware_plugin:=NAME` puts another plugin in place of the robot's own.
-->
<robot xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:arg name="hardware_plugin" default=""/>

  <xacro:macro name="state_interfaces" params="names">
    <xacro:if value="${len(names) > 0}">
      <state_interface name="${names[0]}"/>
      <xacro:state_interfaces names="${names[1:]}"/>
    </xacro:if>
  </xacro:macro>

  <xacro:macro name="joint_interfaces" params="joint">
    <joint name="${joint}">
      <command_interface name="position"/>
      <command_interface name="velocity"/>
      <command_interface name="effort"/>
      <command_interface name="kp"/>
      <command_interface name="kd"/>
      <state_interface name="position"/>
      <state_interface name="velocity"/>
      <state_interface name="effort"/>
    </joint>
  </xacro:macro>

  <xacro:macro name="leg_interfaces" params="leg">
    <xacro:joint_interfaces joint="${leg}_abad"/>
    <xacro:joint_interfaces joint="${leg}_hip"/>
    <xacro:joint_interfaces joint="${leg}_knee"/>
  </xacro:macro>

  <xacro:macro name="cheetah_ros2_control" params="plugin boards imu imu_device imu_rpy radio_device damping">
    <xacro:property name="other_plugin" value="$(arg hardware_plugin)"/>
    <ros2_control name="cheetah" type="system">
      <hardware>
        <plugin>${other_plugin or plugin}</plugin>
        <xacro:unless value="${bool(other_plugin)}">
          <param name="boards">${boards}</param>
          <param name="imu">${imu}</param>
          <param name="imu_device">${imu_device}</param>
          <param name="imu_rpy">${imu_rpy}</param>
          <param name="vectornav_port">2</param>
          <param name="radio_device">${radio_device}</param>
          <param name="torque_limit">low</param>
          <param name="damping">${damping}</param>
        </xacro:unless>
      </hardware>
      <xacro:leg_interfaces leg="FR"/>
      <xacro:leg_interfaces leg="FL"/>
      <xacro:leg_interfaces leg="BR"/>
      <xacro:leg_interfaces leg="BL"/>
      <sensor name="imu">
        <xacro:state_interfaces names="${['orientation.' + axis for axis in 'xyzw']}"/>
        <xacro:state_interfaces names="${['angular_velocity.' + axis for axis in 'xyz']}"/>
        <xacro:state_interfaces names="${['linear_acceleration.' + axis for axis in 'xyz']}"/>
      </sensor>
      <sensor name="radio">
        <xacro:state_interfaces names="${['channel_' + str(n) for n in (1, 2, 3, 4, 5, 6, 7, 8)]}"/>
        <xacro:state_interfaces names="${['channel_' + str(n) for n in (9, 10, 11, 12, 13, 14, 15, 16)]}"/>
        <state_interface name="frames"/>
      </sensor>
      <gpio name="driver">
        <command_interface name="command_time"/>
        <command_interface name="enable"/>
        <xacro:state_interfaces names="${['time', 'ready', 'motors', 'fault', 'board', 'dropped_frames']}"/>
      </gpio>
    </ros2_control>
  </xacro:macro>
</robot>
