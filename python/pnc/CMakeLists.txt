# SPDX-License-Identifier: GPL-3.0-or-later
file(GLOB binding_sources CONFIGURE_DEPENDS bindings/*.cc)
pybind11_add_module(_native NO_EXTRAS ${binding_sources})
target_link_libraries(_native PRIVATE gnuradio-pnc)
target_include_directories(_native PRIVATE ${PROJECT_SOURCE_DIR}/lib)
target_compile_definitions(_native PRIVATE PNC_VERSION="${PROJECT_VERSION}")
target_compile_options(_native PRIVATE -O1) # Glue only; this halves its compile time.
set_target_properties(_native PROPERTIES
    UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/python/gnuradio/pnc)
