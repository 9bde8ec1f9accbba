# For ns-3's own build: link this folder into an ns-3 source tree as contrib/sgroute.

# ns-3 stopped enabling C in 3.46.
enable_language(C)

get_filename_component(sgroute_module "${CMAKE_CURRENT_SOURCE_DIR}" REALPATH)
get_filename_component(sgroute_c "${sgroute_module}/../libsgroute" ABSOLUTE)
if(NOT EXISTS "${sgroute_c}/include/sgroute/node.h")
  message(FATAL_ERROR "contrib/sgroute must be a link into an sgroute checkout, not a copy")
endif()

file(GLOB_RECURSE sgroute_c_sources CONFIGURE_DEPENDS "${sgroute_c}/src/*.c" "${sgroute_c}/sim/*.c")

find_library(SGROUTE_MBEDCRYPTO mbedcrypto)
find_path(SGROUTE_MBEDTLS_INCLUDE mbedtls/cmac.h)
set(sgroute_crypto)
set(sgroute_includes "${sgroute_c}" "${sgroute_c}/include")
if(SGROUTE_MBEDCRYPTO AND SGROUTE_MBEDTLS_INCLUDE)
  set(sgroute_crypto "${SGROUTE_MBEDCRYPTO}")
  list(APPEND sgroute_includes "${SGROUTE_MBEDTLS_INCLUDE}")
  list(FILTER sgroute_c_sources EXCLUDE REGEX "/no_mbedtls\\.c$")
else()
  list(FILTER sgroute_c_sources EXCLUDE REGEX "/mbedtls\\.c$")
endif()

# The registry's list of protocols, which Meson would generate.
set(sgroute_families)
foreach(source ${sgroute_c_sources})
  file(STRINGS "${source}" definitions REGEX "^const sgr_family sgr_[a-z0-9_]+_family")
  foreach(definition ${definitions})
    string(REGEX REPLACE ".* sgr_([a-z0-9_]+)_family.*" " X(\\1)" entry "${definition}")
    string(APPEND sgroute_families "${entry}")
  endforeach()
endforeach()
file(GENERATE OUTPUT sgr_families.h CONTENT "#define SGR_FAMILIES${sgroute_families}\n")

# A target of its own keeps the C files from ns-3's precompiled C++ headers.
add_library(sgroute-c OBJECT ${sgroute_c_sources} model/sgroute-family.c)
set_target_properties(
  sgroute-c PROPERTIES C_STANDARD 11 POSITION_INDEPENDENT_CODE ON COMPILE_OPTIONS -ffp-contract=off
)
target_include_directories(
  sgroute-c PRIVATE ${sgroute_includes} "${sgroute_c}/src" "${CMAKE_CURRENT_BINARY_DIR}"
)

include_directories(${sgroute_includes})
file(STRINGS files/sources.txt sgroute_sources)
file(STRINGS files/headers.txt sgroute_headers)
file(STRINGS files/tests.txt sgroute_tests)

build_lib(
  LIBNAME sgroute
  SOURCE_FILES ${sgroute_sources}
  HEADER_FILES ${sgroute_headers}
  LIBRARIES_TO_LINK ${libinternet} ${liblr-wpan} ${libsixlowpan} ${libwifi} ${sgroute_crypto}
  TEST_SOURCES ${sgroute_tests}
)
target_sources(${libsgroute} PRIVATE $<TARGET_OBJECTS:sgroute-c>)

if(TARGET "${testsgroute}")
  target_link_libraries(
    ${testsgroute} ${LIB_AS_NEEDED_PRE} ${libaodv} ${libflow-monitor} ${libinternet-apps}
    ${libolsr} ${libpoint-to-point} ${LIB_AS_NEEDED_POST}
  )
endif()
