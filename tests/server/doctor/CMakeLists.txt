afar_test(doctor SOURCES doctor_test.cc DEPS afar_doctor)
