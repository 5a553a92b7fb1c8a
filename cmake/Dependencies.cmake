# SPDX-License-Identifier: GPL-3.0-or-later
# Finds GNU Radio, and the Python and pybind11 that it was built with.

if(NOT CMAKE_SYSTEM_NAME STREQUAL Linux)
    message(FATAL_ERROR "gr-pnc is for Linux only, and this is ${CMAKE_SYSTEM_NAME}")
endif()

# docs/installing.md lists the least versions that are asked for here.
find_package(Gnuradio 3.10.5 REQUIRED COMPONENTS blocks fft filter analog fec digital)

# GNU Radio names its own Python. The first on PATH often belongs to pyenv, conda or a venv.
set(PNC_PYTHON ${PYTHON_EXECUTABLE} CACHE FILEPATH "The Python that can import gnuradio")
# -s leaves out the user's own packages, among which may be another NumPy.
execute_process(COMMAND ${PNC_PYTHON} -s -c
                "import numpy, platform; from gnuradio import gr; print(gr.version(), numpy.__version__, platform.python_version(), sep=';')"
                OUTPUT_VARIABLE versions OUTPUT_STRIP_TRAILING_WHITESPACE
                ERROR_VARIABLE complaint RESULT_VARIABLE failed)
if(failed)
    message(FATAL_ERROR "${PNC_PYTHON} cannot import gnuradio. Name a Python that can with "
                        "-DPNC_PYTHON=...\n${complaint}")
endif()
list(POP_FRONT versions gnuradio_version numpy_version python_version)
if(python_version VERSION_LESS 3.10)
    message(FATAL_ERROR "gr-pnc needs Python 3.10 or later, and ${PNC_PYTHON} is ${python_version}")
endif()
if(numpy_version VERSION_LESS 1.24)
    message(FATAL_ERROR "gr-pnc needs NumPy 1.24 or later, and ${PNC_PYTHON} has ${numpy_version}")
endif()
set(Python_EXECUTABLE ${PNC_PYTHON})
set(PYTHON_EXECUTABLE ${PNC_PYTHON})

find_package(pybind11 2.10 CONFIG REQUIRED)
find_package(hwy 1.0.3 CONFIG REQUIRED)
find_package(SoapySDR 0.8 CONFIG REQUIRED)

# Modules built with different pybind11 versions do not see each other's classes, and importing
# ends in "referenced unknown base type".
find_program(GNURADIO_CONFIG_INFO gnuradio-config-info REQUIRED)
execute_process(COMMAND ${GNURADIO_CONFIG_INFO} --pybind
                OUTPUT_VARIABLE theirs OUTPUT_STRIP_TRAILING_WHITESPACE)
string(REGEX MATCH "^[0-9]+\\.[0-9]+" theirs_minor "${theirs}")
string(REGEX MATCH "^[0-9]+\\.[0-9]+" ours_minor "${pybind11_VERSION}")
if(NOT ours_minor STREQUAL theirs_minor)
    message(FATAL_ERROR "GNU Radio was built with pybind11 ${theirs}, but ${pybind11_DIR} has "
                        "${pybind11_VERSION}. Point -Dpybind11_DIR=... at version ${theirs}.")
endif()
