find_package(OpenSSL REQUIRED)

afar_library(access SOURCES gatekeeper.cc token_list.cc DEPS afar_runtime OpenSSL::Crypto)
