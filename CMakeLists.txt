cmake_minimum_required(VERSION 3.20)
project(Throng VERSION 0.1.0 LANGUAGES C)

option(THRONG_TESTS "Build the tests and the stand-in driver" ON)
option(THRONG_WERROR "Treat warnings as errors" OFF)
option(THRONG_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
set(THRONG_CUDA AUTO CACHE STRING "ON, OFF, or AUTO to use the toolkit if it is installed")

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_FLAGS_RELEASE "-O2")
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

# A fused multiply-add rounds once where other backends round twice.
add_compile_options(-ffp-contract=off -fno-math-errno -Wall -Wextra -Wshadow $<$<BOOL:${THRONG_WERROR}>:-Werror>)
add_compile_definitions(_GNU_SOURCE)
if(THRONG_SANITIZE)
    set(SANITIZERS -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
    add_compile_options(${SANITIZERS} -O1 -g1 -DTHRONG_QUICK_BUILD)
    add_link_options(${SANITIZERS})
endif()

find_package(OpenMP REQUIRED COMPONENTS C)
find_package(PNG REQUIRED)
find_package(ZLIB REQUIRED)
find_path(CJSON_INCLUDE cjson/cJSON.h REQUIRED)
find_library(CJSON_LIBRARY cjson REQUIRED)
find_path(LZ4_INCLUDE lz4.h REQUIRED)
find_library(LZ4_LIBRARY lz4 REQUIRED)
find_path(STB_INCLUDE stb_easy_font.h PATH_SUFFIXES stb REQUIRED)
set(THRONG_LIBRARIES OpenMP::OpenMP_C PNG::PNG ZLIB::ZLIB ${CJSON_LIBRARY} ${LZ4_LIBRARY} ${CMAKE_DL_LIBS} m)

# What the library's own code, and the tests of its insides, compile with.
add_library(throng_insides INTERFACE)
target_include_directories(throng_insides INTERFACE include src kernels)
target_include_directories(throng_insides SYSTEM INTERFACE ${CJSON_INCLUDE} ${LZ4_INCLUDE} ${STB_INCLUDE})
target_compile_definitions(throng_insides INTERFACE THRONG_BUILDING THRONG_VERSION="${PROJECT_VERSION}")
target_link_libraries(throng_insides INTERFACE ${THRONG_LIBRARIES})

file(GLOB_RECURSE LIBRARY_SOURCES CONFIGURE_DEPENDS src/*.c)
list(FILTER LIBRARY_SOURCES EXCLUDE REGEX "/src/(cli/[a-z_]+|backend/cuda/[a-z_]+|backend/cpu/variant)\\.c$")
file(GLOB BUILTIN_FILES CONFIGURE_DEPENDS weights/builtin/*)
add_custom_command(
    OUTPUT builtin.c
    COMMAND ${CMAKE_COMMAND} "-DFILES=${BUILTIN_FILES}" -DOUTPUT=builtin.c -P ${PROJECT_SOURCE_DIR}/cmake/Embed.cmake
    DEPENDS ${BUILTIN_FILES} cmake/Embed.cmake
    VERBATIM)
add_library(throng_objects OBJECT ${LIBRARY_SOURCES} ${PROJECT_BINARY_DIR}/builtin.c)
target_link_libraries(throng_objects PRIVATE throng_insides)
set(OBJECTS $<TARGET_OBJECTS:throng_objects>)

function(add_variant name)
    add_library(variant_${name} OBJECT ${PROJECT_SOURCE_DIR}/src/backend/cpu/variant.c)
    target_link_libraries(variant_${name} PRIVATE throng_insides)
    target_compile_options(variant_${name} PRIVATE -DTHRONG_VARIANT=${name} ${ARGN})
    set(OBJECTS ${OBJECTS} $<TARGET_OBJECTS:variant_${name}> PARENT_SCOPE)
endfunction()
add_variant(scalar)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
    add_variant(avx2 -DTHRONG_LANES_AVX2 -mavx2 -mtune=haswell)
    add_variant(avx512 -DTHRONG_LANES_AVX512 -mavx512f -mavx512dq -mavx512vl)
endif()

include(cmake/Cuda.cmake)

add_library(throng_shared SHARED ${OBJECTS})
add_library(throng_static STATIC ${OBJECTS})
foreach(library throng_shared throng_static)
    set_target_properties(${library} PROPERTIES OUTPUT_NAME throng)
    target_include_directories(${library} INTERFACE include)
    target_link_libraries(${library} PRIVATE ${THRONG_LIBRARIES})
endforeach()
set_target_properties(throng_shared PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})

file(GLOB PROGRAM_SOURCES CONFIGURE_DEPENDS src/cli/*.c)
add_executable(throng ${PROGRAM_SOURCES})
target_link_libraries(throng PRIVATE throng_static m)

if(THRONG_TESTS)
    add_executable(bench_products bench/products.c)
    target_link_libraries(bench_products PRIVATE throng_static throng_insides)
    enable_testing()
    add_subdirectory(tests)
endif()
