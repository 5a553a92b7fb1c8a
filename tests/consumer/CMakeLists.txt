# SPDX-License-Identifier: GPL-3.0-or-later
# A separate project that links the installed library.
cmake_minimum_required(VERSION 3.22)
project(consumer CXX C)
find_package(gnuradio-pnc 1.0 REQUIRED)
add_executable(consumer consumer.cc)
target_link_libraries(consumer gnuradio::gnuradio-pnc)
