<?xml version="1.0"?>
<!--
  A Cheetah-like quadruped. `data` holds the figures of the body and the front-left leg; the other
  legs are its mirror images. With all joints at zero every link is parallel to the body and the legs
  point straight down. `inertia` is [ixx, iyy, izz, ixy, ixz, iyz] about the link's centre of mass.
-->
<robot xmlns:xacro="http://www.ros.org/wiki/xacro">

  <xacro:macro name="inertial" params="mass com inertia side:=1">
    <inertial>
      <origin xyz="${com[0]} ${side * com[1]} ${com[2]}"/>
      <mass value="${mass}"/>
      <inertia ixx="${inertia[0]}" iyy="${inertia[1]}" izz="${inertia[2]}"
               ixy="${side * inertia[3]}" ixz="${inertia[4]}" iyz="${side * inertia[5]}"/>
    </inertial>
  </xacro:macro>

  <xacro:macro name="shape" params="colour xyz:='0 0 0' rpy:='0 0 0' *geometry">
    <visual>
      <origin xyz="${xyz}" rpy="${rpy}"/>
      <geometry><xacro:insert_block name="geometry"/></geometry>
      <material name="${colour}"/>
    </visual>
  </xacro:macro>

  <!-- URDF has no capsule: the simulator rounds the ends of these cylinders. -->
  <xacro:macro name="limb_collision" params="to side radius">
    <collision>
      <origin xyz="0 ${side * to[1] / 2} ${to[2] / 2}" rpy="${atan2(side * to[1], -to[2])} 0 0"/>
      <geometry><cylinder radius="${radius}" length="${sqrt(to[1]**2 + to[2]**2)}"/></geometry>
    </collision>
  </xacro:macro>

  <!-- A joint, and the rotor that spins `gear` times as fast on the same parent link. -->
  <xacro:macro name="actuator" params="data index joint parent child xyz rotor_xyz">
    <xacro:property name="gear" value="${data['gear'][index]}"/>
    <xacro:property name="motor" value="${data['motor']}"/>
    <xacro:property name="axis" value="${'1 0 0' if index == 0 else '0 1 0'}"/>
    <xacro:property name="axial" value="${data['rotor_axial_inertia'][index]}"/>
    <xacro:property name="radial" value="${data['rotor_radial_inertia'][index]}"/>
    <joint name="${joint}" type="revolute">
      <parent link="${parent}"/>
      <child link="${child}"/>
      <origin xyz="${xyz}"/>
      <axis xyz="${axis}"/>
      <limit lower="${-data['joint_range'][index]}" upper="${data['joint_range'][index]}"
             effort="${gear * motor['max_torque']}" velocity="${motor['no_load_speed'] / gear}"/>
      <dynamics damping="${data['joint_damping']}" friction="${data['joint_dry_friction']}"/>
    </joint>
    <joint name="${joint}_rotor" type="revolute">
      <parent link="${parent}"/>
      <child link="${joint}_rotor_link"/>
      <origin xyz="${rotor_xyz}"/>
      <axis xyz="${axis}"/>
      <limit lower="${-gear * data['joint_range'][index]}" upper="${gear * data['joint_range'][index]}"
             effort="${motor['max_torque']}" velocity="${motor['no_load_speed']}"/>
      <mimic joint="${joint}" multiplier="${gear}" offset="0"/>
    </joint>
    <link name="${joint}_rotor_link">
      <xacro:inertial mass="${data['rotor_mass'][index]}" com="${[0, 0, 0]}"
                      inertia="${([axial, radial] if index == 0 else [radial, axial]) + [radial, 0, 0, 0]}"/>
    </link>
  </xacro:macro>

  <xacro:macro name="leg" params="data leg front side">
    <xacro:property name="radius" value="${data['radius']}"/>
    <xacro:property name="abad" value="${data['abad_origin']}"/>
    <xacro:property name="rotor" value="${data['abad_rotor_origin']}"/>
    <xacro:property name="hip" value="${data['hip_origin']}"/>
    <xacro:property name="knee" value="${data['knee_origin']}"/>
    <xacro:property name="foot" value="${data['foot_origin']}"/>
    <xacro:property name="can" value="${0.46 * data['body']['size'][2]}"/>

    <xacro:actuator data="${data}" index="0" joint="${leg}_abad" parent="base_link" child="${leg}_shoulder"
                    xyz="${front * abad[0]} ${side * abad[1]} ${abad[2]}"
                    rotor_xyz="${front * rotor[0]} ${side * rotor[1]} ${rotor[2]}"/>
    <link name="${leg}_shoulder">
      <xacro:inertial side="${side}" mass="${data['abad']['mass']}" com="${data['abad']['com']}" inertia="${data['abad']['inertia']}"/>
      <xacro:shape colour="motor" xyz="0 ${side * (hip[1] - 1.3 * can)} 0" rpy="${pi / 2} 0 0">
        <cylinder radius="${can}" length="${0.8 * can}"/>
      </xacro:shape>
    </link>

    <xacro:actuator data="${data}" index="1" joint="${leg}_hip" parent="${leg}_shoulder" child="${leg}_thigh"
                    xyz="0 ${side * hip[1]} 0" rotor_xyz="0 ${side * data['hip_rotor_origin'][1]} 0"/>
    <link name="${leg}_thigh">
      <xacro:inertial side="${side}" mass="${data['thigh']['mass']}" com="${data['thigh']['com']}" inertia="${data['thigh']['inertia']}"/>
      <xacro:shape colour="motor" xyz="0 ${-side * 0.5 * can} 0" rpy="${pi / 2} 0 0">
        <cylinder radius="${can}" length="${0.7 * can}"/>
      </xacro:shape>
      <xacro:shape colour="accent" rpy="${pi / 2} 0 0">
        <cylinder radius="${0.7 * can}" length="${1.9 * radius['thigh']}"/>
      </xacro:shape>
      <xacro:shape colour="metal" xyz="0 0 ${knee[2] / 2}">
        <box size="${2.4 * radius['thigh']} ${1.6 * radius['thigh']} ${-knee[2]}"/>
      </xacro:shape>
      <xacro:shape colour="metal" xyz="0 0 ${knee[2]}" rpy="${pi / 2} 0 0">
        <cylinder radius="${1.2 * radius['thigh']}" length="${1.7 * radius['thigh']}"/>
      </xacro:shape>
      <xacro:limb_collision to="${knee}" side="${side}" radius="${radius['thigh']}"/>
    </link>

    <xacro:actuator data="${data}" index="2" joint="${leg}_knee" parent="${leg}_thigh" child="${leg}_shank"
                    xyz="0 0 ${knee[2]}" rotor_xyz="0 0 0"/>
    <link name="${leg}_shank">
      <xacro:inertial side="${side}" mass="${data['shank']['mass']}" com="${data['shank']['com']}" inertia="${data['shank']['inertia']}"/>
      <xacro:shape colour="motor" xyz="0 ${side * foot[1] / 2} ${foot[2] / 2}">
        <cylinder radius="${radius['shank']}" length="${-foot[2]}"/>
      </xacro:shape>
      <xacro:limb_collision to="${foot}" side="${side}" radius="${radius['shank']}"/>
    </link>

    <joint name="${leg}_foot_joint" type="fixed">
      <parent link="${leg}_shank"/>
      <child link="${leg}_foot"/>
      <origin xyz="0 ${side * foot[1]} ${foot[2]}"/>
    </joint>
    <link name="${leg}_foot">
      <xacro:shape colour="rubber"><sphere radius="${radius['foot']}"/></xacro:shape>
      <collision><geometry><sphere radius="${radius['foot']}"/></geometry></collision>
    </link>
  </xacro:macro>

  <xacro:macro name="quadruped" params="data">
    <xacro:property name="size" value="${data['body']['size']}"/>
    <material name="metal"><color rgba="0.74 0.76 0.79 1"/></material>
    <material name="motor"><color rgba="0.2 0.21 0.24 1"/></material>
    <material name="accent"><color rgba="0.93 0.56 0.13 1"/></material>
    <material name="rubber"><color rgba="0.06 0.06 0.06 1"/></material>

    <link name="base_link">
      <xacro:inertial mass="${data['body']['mass']}" com="${[0, 0, 0]}" inertia="${data['body']['inertia']}"/>
      <xacro:shape colour="metal"><box size="${size[0]} ${0.8 * size[1]} ${0.8 * size[2]}"/></xacro:shape>
      <xacro:shape colour="metal">
        <box size="${size[0] - 1.05 * size[2]} ${size[1] + 0.5 * size[2]} ${size[2]}"/>
      </xacro:shape>
      <xacro:shape colour="motor" xyz="0 0 ${0.5 * size[2]}">
        <box size="${0.55 * size[0]} ${0.8 * size[1]} ${0.06 * size[2]}"/>
      </xacro:shape>
      <xacro:shape colour="accent" xyz="${0.5 * size[0] + 0.25 * size[2]} 0 0">
        <box size="${0.5 * size[2]} ${0.45 * size[1]} ${0.5 * size[2]}"/>
      </xacro:shape>
      <collision><geometry><box size="${size[0]} ${size[1]} ${size[2]}"/></geometry></collision>
    </link>

    <xacro:leg data="${data}" leg="FR" front="1" side="-1"/>
    <xacro:leg data="${data}" leg="FL" front="1" side="1"/>
    <xacro:leg data="${data}" leg="BR" front="-1" side="-1"/>
    <xacro:leg data="${data}" leg="BL" front="-1" side="1"/>
  </xacro:macro>
</robot>
