# SPDX-License-Identifier: GPL-3.0-or-later
file(GLOB signal_sources CONFIGURE_DEPENDS core/*.cc phy/*.cc air/*.cc)
file(GLOB block_sources CONFIGURE_DEPENDS blocks/*.cc)

add_library(gnuradio-pnc SHARED ${signal_sources} ${block_sources})
target_include_directories(gnuradio-pnc
    PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
           $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
    PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(gnuradio-pnc
    PUBLIC gnuradio::gnuradio-runtime
    PRIVATE gnuradio::gnuradio-fft gnuradio::gnuradio-fec gnuradio::gnuradio-digital hwy::hwy)
target_compile_features(gnuradio-pnc PUBLIC cxx_std_17)
# Plain complex products and square roots, so that loops vectorise. NaN stays detectable.
target_compile_options(gnuradio-pnc PRIVATE
    -fno-math-errno -fno-trapping-math $<$<CXX_COMPILER_ID:GNU>:-fcx-limited-range>)
set_target_properties(gnuradio-pnc PROPERTIES
    VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})

# GNU Radio's headers take most of the compile time, so sources are compiled in groups. Highway's
# kernels include themselves once for each SIMD target, and have to stay alone.
set(phy_sources ${signal_sources})
list(FILTER phy_sources INCLUDE REGEX "/phy/[^/]*$")
list(FILTER phy_sources EXCLUDE REGEX "/resampler.cc$")
set_source_files_properties(${phy_sources} PROPERTIES UNITY_GROUP phy)
set_target_properties(gnuradio-pnc PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
set_source_files_properties(${block_sources} PROPERTIES UNITY_GROUP blocks)

# The virtual radio, as a plug-in that SoapySDR loads.
add_library(pncSupport MODULE air/soapy/plugin.cc air/soapy/streams.cc)
target_include_directories(pncSupport PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(pncSupport PRIVATE gnuradio-pnc SoapySDR)
set_target_properties(pncSupport PROPERTIES
    UNITY_BUILD ON LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/soapy)
