<library path="cheetah_systems">
  <class name="cheetah_hw/MiniCheetahSystem" type="cheetah_hw::MiniCheetahSystem"
         base_class_type="hardware_interface::SystemInterface">
    <description>Mini Cheetah: two SPI boards, an IMU and a radio</description>
  </class>
  <class name="cheetah_hw/Cheetah3System" type="cheetah_hw::Cheetah3System"
         base_class_type="hardware_interface::SystemInterface">
    <description>Cheetah 3: four EtherCAT leg boards, an IMU and a radio</description>
  </class>
</library>
