cmake_minimum_required(VERSION 3.20)
project(cheetah_bringup NONE)

find_package(ament_cmake_core REQUIRED)
find_package(ament_cmake_python REQUIRED)
ament_python_install_package(${PROJECT_NAME})
install(DIRECTORY ../../launch DESTINATION share/${PROJECT_NAME})
install(PROGRAMS scripts/nodes DESTINATION lib/${PROJECT_NAME})
ament_package()
