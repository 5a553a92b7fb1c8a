# SPDX-License-Identifier: GPL-3.0-or-later
# Finds GNU Radio, and the Python and pybind11 that it was built with.

function(pnc_can_import_gnuradio result candidate)
    execute_process(COMMAND ${candidate} -I -c "from gnuradio import gr"
                    RESULT_VARIABLE isolated OUTPUT_QUIET ERROR_QUIET)
    if(NOT isolated EQUAL 0)
        # A GNU Radio in its own prefix is found through PYTHONPATH, which -I hides.
        execute_process(COMMAND ${candidate} -c "from gnuradio import gr"
                        RESULT_VARIABLE plain OUTPUT_QUIET ERROR_QUIET)
        if(NOT plain EQUAL 0)
            set(${result} FALSE PARENT_SCOPE)
        endif()
    endif()
endfunction()

# The first python3 on PATH often belongs to pyenv, conda or a virtual environment.
find_package(Gnuradio 3.10 REQUIRED COMPONENTS blocks fft filter analog fec digital)
set(PNC_PYTHON "" CACHE FILEPATH "The Python that can import gnuradio")
if(NOT PNC_PYTHON)
    set(usable TRUE)
    pnc_can_import_gnuradio(usable ${PYTHON_EXECUTABLE})
    if(NOT usable)
        message(FATAL_ERROR "${PYTHON_EXECUTABLE}, which GNU Radio was built for, cannot import "
                            "gnuradio. Name one that can with -DPNC_PYTHON=...")
    endif()
    set(PNC_PYTHON ${PYTHON_EXECUTABLE} CACHE FILEPATH "The Python that can import gnuradio" FORCE)
endif()
set(Python_EXECUTABLE ${PNC_PYTHON})
set(PYTHON_EXECUTABLE ${PNC_PYTHON})

find_package(pybind11 CONFIG REQUIRED)
find_package(hwy 1.0 CONFIG REQUIRED)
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
