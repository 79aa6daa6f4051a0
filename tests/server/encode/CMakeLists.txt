afar_library(test_video SOURCES test_video.cc DEPS afar_encode afar_test_support)
afar_test(encode SOURCES codec_test.cc encoder_set_test.cc h264_sps_test.cc DEPS afar_test_video)
afar_bench(encode SOURCES encode_bench.cc DEPS afar_encode)
