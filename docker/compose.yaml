# Two servers behind a balancer, with the gateway and monitoring. See docs/deployment.md.
#
#   docker/make-secrets
#   docker compose -f docker/compose.yaml up

name: afar

x-confined: &confined
  restart: unless-stopped
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-afar: &afar
  <<: *confined
  image: afar
  # server-1 builds it. No registry's image of that name may stand in.
  pull_policy: never

x-server: &server
  <<: *afar
  environment:
    AFAR_TOKENS_FILE: /run/secrets/tokens
    # The names that Prometheus scrapes.
    AFAR_ALLOW_HOST: server-1,server-2
    AFAR_DRAIN_DELAY: "3"
    AFAR_DRAIN_TIMEOUT: "25"
    AFAR_LOG_FORMAT: json
  stop_grace_period: 35s
  secrets: [tokens]
  tmpfs: [/tmp]
  volumes:
    - store:/var/lib/afar/store
    - cache:/var/cache/afar
  networks:
    default:
      aliases: [servers]

services:
  server-1:
    <<: *server
    build: {context: .., dockerfile: docker/Dockerfile, target: cpu}
    pull_policy: build

  server-2: *server

  balancer:
    <<: *confined
    image: haproxy:2.6
    command: [-f, /config/haproxy.cfg, -f, /config/discovered-servers.cfg, -f, /config/status.cfg]
    environment:
      AFAR_BALANCER_BIND: 0.0.0.0:50051
      AFAR_STATUS_BIND: 0.0.0.0:8404
      AFAR_SERVERS: servers:50051
      AFAR_CHECK_PORT: "8080"
    stop_grace_period: 30s
    volumes: ["../deploy/haproxy:/config:ro"]
    ports: ["127.0.0.1:50051:50051"]

  gateway:
    <<: *afar
    command: [gateway, --server, "balancer:50051"]
    environment:
      AFAR_ALLOW_HOST: gateway
      AFAR_LOG_FORMAT: json
    stop_grace_period: 30s
    depends_on: [balancer]
    ports: ["127.0.0.1:8080:8080"]

  prometheus:
    <<: *confined
    image: prom/prometheus:v3.5.0
    command: [--config.file=/config/compose.yaml, --storage.tsdb.path=/prometheus]
    secrets: [prometheus-token]
    volumes:
      - ../deploy/prometheus:/config:ro
      - prometheus:/prometheus
    ports: ["127.0.0.1:9090:9090"]

  grafana:
    <<: *confined
    image: grafana/grafana:12.1.0
    environment:
      GF_SECURITY_ADMIN_PASSWORD__FILE: /run/secrets/grafana-password
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/afar.json
      GF_ANALYTICS_REPORTING_ENABLED: "false"
    secrets: [grafana-password]
    tmpfs: [/tmp]
    volumes:
      - ../deploy/grafana/provisioning/datasources:/etc/grafana/provisioning/datasources:ro
      - ../deploy/grafana/provisioning/dashboards:/etc/grafana/provisioning/dashboards:ro
      - ../deploy/grafana/dashboards:/etc/grafana/dashboards:ro
      - grafana:/var/lib/grafana
    ports: ["127.0.0.1:3000:3000"]

secrets:
  tokens: {file: secrets/tokens}
  prometheus-token: {file: secrets/prometheus-token}
  grafana-password: {file: secrets/grafana-password}

volumes:
  store:
  cache:
  prometheus:
  grafana:
