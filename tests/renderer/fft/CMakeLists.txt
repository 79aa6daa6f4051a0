afar_test(fft SOURCES fft_test.cc DEPS afar_fft)
