<library path="cheetah_controllers">
  <class name="cheetah_hw/GraphController" type="cheetah_hw::GraphController"
         base_class_type="controller_interface::ControllerInterface">
    <description>Joins a robot's hardware to the sensors and joint_command topics</description>
  </class>
</library>
