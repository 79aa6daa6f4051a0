# What a cluster's Prometheus needs for ../kubernetes. It must be allowed to list and watch the pods
# of the namespace afar, and have a viewer's token in the file below.
rule_files: [alerts.yaml]

scrape_configs:
  - job_name: afar
    scrape_interval: 15s
    authorization: {credentials_file: /run/secrets/prometheus-token}
    kubernetes_sd_configs:
      - role: pod
        namespaces: {names: [afar]}
        selectors:
          - {role: pod, label: app.kubernetes.io/name=afar, field: status.phase=Running}
    relabel_configs:
      - source_labels: [__meta_kubernetes_pod_container_port_name]
        regex: http
        action: keep
      # The jobs afar-server, afar-gateway and afar-balancer, as the alerts and the dashboard expect.
      - source_labels: [__meta_kubernetes_pod_label_app_kubernetes_io_component]
        target_label: job
        replacement: afar-$1
      # prometheus-adapter finds a series' pod by these two.
      - {source_labels: [__meta_kubernetes_namespace], target_label: namespace}
      - {source_labels: [__meta_kubernetes_pod_name], target_label: pod}
      - {source_labels: [__meta_kubernetes_pod_name], target_label: instance}
