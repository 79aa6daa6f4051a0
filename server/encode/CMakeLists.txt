pkg_check_modules(ffnvcodec REQUIRED IMPORTED_TARGET ffnvcodec)

afar_library(encode
  SOURCES codec_names.cc cuda_context.cc encoder_set.cc encoder_traits.cc encoder_trials.cc
          ffmpeg_log.cc h264_sps.cc jpeg_quality.cc planar_frame.cc rate_control.cc
          stream_encoder.cc video_encoder.cc
  DEPS afar_device afar_ffmpeg afar_proto PkgConfig::ffnvcodec ${CMAKE_DL_LIBS})
