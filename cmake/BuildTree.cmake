# SPDX-License-Identifier: GPL-3.0-or-later
# Makes the build folder usable without installing: source environment.sh from it.

file(GLOB entries CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}/python/pnc
     ${PROJECT_SOURCE_DIR}/python/pnc/*.py ${PROJECT_SOURCE_DIR}/python/pnc/*.pyi
     ${PROJECT_SOURCE_DIR}/python/pnc/*/__init__.py)
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/python/gnuradio/pnc ${PROJECT_BINARY_DIR}/bin)
foreach(entry ${entries})
    string(REGEX REPLACE "/.*" "" entry ${entry})
    file(CREATE_LINK ${PROJECT_SOURCE_DIR}/python/pnc/${entry}
         ${PROJECT_BINARY_DIR}/python/gnuradio/pnc/${entry} SYMBOLIC)
endforeach()


foreach(name python python3)
    file(WRITE ${PROJECT_BINARY_DIR}/bin/${name} "#!/bin/sh\nexec \"${PNC_PYTHON}\" \"$@\"\n")
    file(CHMOD ${PROJECT_BINARY_DIR}/bin/${name} PERMISSIONS ${executable})
endforeach()
pnc_configure_tree(bin/gr_pnc python/gnuradio/pnc/build.json ../python ${PROJECT_SOURCE_DIR}/grc
                   ${PROJECT_BINARY_DIR}/soapy)
configure_file(cmake/environment.sh.in environment.sh @ONLY)
