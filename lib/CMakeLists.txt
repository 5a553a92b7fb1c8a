# SPDX-License-Identifier: GPL-3.0-or-later
add_library(gnuradio-pnc SHARED)
target_include_directories(gnuradio-pnc
    PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
           $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
    PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(gnuradio-pnc
    PUBLIC gnuradio::gnuradio-runtime
    PRIVATE gnuradio::gnuradio-fft gnuradio::gnuradio-fec gnuradio::gnuradio-digital hwy::hwy)
# SoapySDR's target would bring its own warning flags, so only its library and headers are taken.
get_target_property(soapy_library SoapySDR LOCATION)
target_link_libraries(gnuradio-pnc PUBLIC $<BUILD_INTERFACE:${soapy_library}>)
target_include_directories(gnuradio-pnc PUBLIC $<BUILD_INTERFACE:${SOAPY_SDR_INCLUDE_DIR}>)
target_compile_features(gnuradio-pnc PUBLIC cxx_std_17)
# Plain complex products and square roots, so that loops vectorise. NaN stays detectable.
target_compile_options(gnuradio-pnc PRIVATE
    -fno-math-errno -fno-trapping-math $<$<CXX_COMPILER_ID:GNU>:-fcx-limited-range>)
set_target_properties(gnuradio-pnc PROPERTIES
    VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})

# GNU Radio's headers take most of the compile time, so each folder is compiled as one group.
# Highway's kernels include themselves once for each SIMD target, and have to stay alone.
set_target_properties(gnuradio-pnc PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
foreach(folder core coding ofdm frame channel blocks air)
    file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cc)
    target_sources(gnuradio-pnc PRIVATE ${sources})
    foreach(source ${sources})
        file(STRINGS ${source} is_kernel REGEX "hwy/foreach_target.h")
        if(NOT is_kernel)
            set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${folder})
        endif()
    endforeach()
endforeach()

# The virtual radio, as a plug-in that SoapySDR loads.
file(GLOB plugin_sources CONFIGURE_DEPENDS air/soapy/*.cc)
add_library(pncSupport MODULE ${plugin_sources})
target_include_directories(pncSupport PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(pncSupport PRIVATE gnuradio-pnc SoapySDR)
set_target_properties(pncSupport PROPERTIES
    UNITY_BUILD ON LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/soapy)
