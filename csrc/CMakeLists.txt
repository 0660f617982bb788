cmake_minimum_required(VERSION 3.13)
project(ambula C)

file(GLOB AMBULA_SOURCES CONFIGURE_DEPENDS src/*.c arch/*.c)
add_library(ambula STATIC ${AMBULA_SOURCES})
target_include_directories(ambula PUBLIC include)
target_compile_features(ambula PUBLIC c_std_99)
