# SPDX-License-Identifier: GPL-3.0-or-later
# A Debian package of this build, for the release that it was built on.
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGING_INSTALL_PREFIX /usr)
set(CPACK_PACKAGE_CONTACT "The gr-pnc maintainers")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION hamradio)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "Blocks, an OFDM waveform and tools for exchanging data through a relay in two slots.")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)

# The bindings fit one minor version of Python. GNU Radio's libraries pin its version.
execute_process(COMMAND ${PNC_PYTHON} -c [[
import sys
print("python3 (>= 3.{}), python3 (<< 3.{})".format(sys.version_info[1], sys.version_info[1] + 1), end="")
]] OUTPUT_VARIABLE python_depends)
string(JOIN ", " CPACK_DEBIAN_PACKAGE_DEPENDS "${python_depends}" gnuradio python3-numpy
       python3-scipy python3-matplotlib python3-pycosat python3-tqdm uhd-soapysdr)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "gir1.2-gtk-3.0, iproute2, libopenblas0-pthread")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "gnuradio-dev, python3-distributed, python3-h5py, soapysdr-module-lms7, soapysdr-module-bladerf")

file(CONFIGURE OUTPUT install/prerm @ONLY CONTENT [[#!/bin/sh
set -e
find /usr/@package_dir@ -name __pycache__ -prune -exec rm -r {} +
]])
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${PROJECT_BINARY_DIR}/install/prerm)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
include(CPack)
