afar_library(client
  SOURCES client.cc connection.cc mp4_writer.cc packet.cc stream_call.cc stream_session.cc
          upload_files.cc video_decoder.cc video_stream.cc
  DEPS afar_ffmpeg afar_grpc absl::synchronization absl::time)

afar_add_subdirectories()
