# tables/ and experiment/ need more than libc, so they are part of libdesrun alone.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS core/*.c random/*.c stats/*.c queueing/*.c stations/*.c recording/*.c)
add_library(desrun_engine_objects OBJECT ${sources})
target_include_directories(desrun_engine_objects PUBLIC include .)
target_compile_definitions(desrun_engine_objects PRIVATE DES_VERSION_TEXT="${PROJECT_VERSION}")

set(contents FILE desrun-engine HEADERS engine/include OBJECTS $<TARGET_OBJECTS:desrun_engine_objects>)
desrun_library(desrun_engine_shared SHARED EXPORT engine ${contents})
desrun_library(desrun_engine_static STATIC EXPORT engine_static ${contents})
target_link_libraries(desrun_engine_shared PUBLIC m)
target_link_libraries(desrun_engine_static PUBLIC m)
desrun_aliases(engine desrun_engine_shared desrun_engine_static)
