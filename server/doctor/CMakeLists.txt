afar_library(doctor SOURCES diagnosis.cc machine_facts.cc DEPS afar_common ${CMAKE_DL_LIBS})
