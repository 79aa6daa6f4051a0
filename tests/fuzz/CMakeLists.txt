# afar_fuzzer(NAME SOURCES ... DEPS ...) makes the libFuzzer program NAME_fuzzer from NAME_fuzzer.cc,
# for scripts/fuzz. Without AFAR_FUZZ it is only compiled, to keep it in step with what it calls.
function(afar_fuzzer name)
  cmake_parse_arguments(arg "" "" "SOURCES;DEPS" ${ARGN})
  if(AFAR_FUZZ)
    add_executable(${name}_fuzzer ${name}_fuzzer.cc ${arg_SOURCES})
    target_link_options(${name}_fuzzer PRIVATE -fsanitize=fuzzer)
  else()
    add_library(${name}_fuzzer OBJECT ${name}_fuzzer.cc ${arg_SOURCES})
  endif()
  target_link_libraries(${name}_fuzzer PRIVATE ${arg_DEPS})
endfunction()

afar_library(import_fuzzing SOURCES import_fuzzing.cc DEPS afar_import)
afar_fuzzer(gltf DEPS afar_import_fuzzing)
afar_fuzzer(mesh DEPS afar_import_fuzzing)
afar_fuzzer(vox DEPS afar_import_fuzzing)

afar_fuzzer(pack DEPS afar_pipeline)
