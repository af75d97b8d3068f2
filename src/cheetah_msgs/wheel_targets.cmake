# In the ROS 2 wheels, imported Python generator targets name include folders of the machine that
# built them, which CMake refuses. Nothing needs those folders.
function(clear_python_generator_includes)
  get_directory_property(targets IMPORTED_TARGETS)
  list(FILTER targets INCLUDE REGEX "__rosidl_generator_py$")
  foreach(target ${targets})
    set_target_properties(${target} PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "")
  endforeach()
endfunction()
cmake_language(DEFER CALL clear_python_generator_includes)
