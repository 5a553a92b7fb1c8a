# SPDX-License-Identifier: GPL-3.0-or-later
# Where things are installed, relative to the prefix.

include(GNUInstallDirs)

# Ask the interpreter: GNU Radio's own guess for the prefix /usr is not on Debian's path.
set(PNC_PYTHON_DIR "" CACHE STRING "Where the Python package goes; empty asks the interpreter")
set(python_dir ${PNC_PYTHON_DIR})
if(NOT python_dir)
    execute_process(COMMAND ${PNC_PYTHON} -c [[
import os, site, sys
folders = [os.path.relpath(each, sys.argv[1]) for each in site.getsitepackages()]
usual = "lib/python%d.%d/site-packages" % sys.version_info[:2]
print(next((each for each in folders if each.startswith("lib")), usual), end="")
]] ${CMAKE_INSTALL_PREFIX} OUTPUT_VARIABLE python_dir COMMAND_ERROR_IS_FATAL ANY)
endif()
set(package_dir ${python_dir}/gnuradio/pnc)
set(grc_dir ${CMAKE_INSTALL_DATADIR}/gnuradio/grc/blocks)
set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/gnuradio-pnc)
# Under /usr, Debian's SoapySDR searches only the multiarch folder. The package is made from a build
# for any prefix, so the plug-in goes there whatever the prefix is.
if(CMAKE_LIBRARY_ARCHITECTURE)
    set(soapy_dir lib/${CMAKE_LIBRARY_ARCHITECTURE}/SoapySDR/modules0.8)
else()
    set(soapy_dir ${CMAKE_INSTALL_LIBDIR}/SoapySDR/modules0.8)
endif()

set(executable OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)

function(pnc_relative_path result from to)
    cmake_path(ABSOLUTE_PATH from BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX})
    cmake_path(ABSOLUTE_PATH to BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX})
    file(RELATIVE_PATH path ${from} ${to})
    set(${result} ${path} PARENT_SCOPE)
endfunction()

# Writes the command and the package's record of its build, for one place of the package.
function(pnc_configure_tree command record python_from_bin grc_from_package soapy_from_package)
    configure_file(apps/gr_pnc.in ${command} @ONLY FILE_PERMISSIONS ${executable})
    configure_file(cmake/build.json.in ${record} @ONLY)
endfunction()
