# TLS for the page and for gRPC, from tls.crt, tls.key and ca.crt in secrets/. The certificate must
# name balancer, server-1, server-2, gateway, and the name that clients use.
#
#   docker compose -f docker/compose.yaml -f docker/compose.tls.yaml up

x-certificate: &certificate
  AFAR_TLS_CERT: /run/secrets/tls.crt
  AFAR_TLS_KEY: /run/secrets/tls.key

x-server: &server
  environment: *certificate
  secrets: [tls.crt, tls.key]

services:
  server-1: *server
  server-2: *server

  balancer:
    environment: {AFAR_CHECK_CA: /run/secrets/ca.crt}
    secrets: [ca.crt]

  gateway:
    environment:
      <<: *certificate
      AFAR_SERVER_TLS: "true"
      AFAR_SERVER_CA: /run/secrets/ca.crt
    secrets: [tls.crt, tls.key, ca.crt]

  prometheus:
    command: [--config.file=/config/compose.tls.yaml, --storage.tsdb.path=/prometheus]
    secrets: [ca.crt]

secrets:
  tls.crt: {file: secrets/tls.crt}
  tls.key: {file: secrets/tls.key}
  ca.crt: {file: secrets/ca.crt}
