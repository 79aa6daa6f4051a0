# compose.yaml's twin, for docker/compose.tls.yaml.
global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files: [alerts.yaml]

scrape_configs:
  - job_name: afar-server
    scheme: https
    tls_config: {ca_file: /run/secrets/ca.crt}
    authorization: {credentials_file: /run/secrets/prometheus-token}
    static_configs:
      - targets: ["server-1:8080", "server-2:8080"]

  - job_name: afar-gateway
    scheme: https
    tls_config: {ca_file: /run/secrets/ca.crt}
    authorization: {credentials_file: /run/secrets/prometheus-token}
    static_configs:
      - targets: ["gateway:8080"]

  - job_name: afar-balancer
    static_configs:
      - targets: ["balancer:8404"]
