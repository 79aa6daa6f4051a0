apiVersion: 1
providers:
  - name: afar
    type: file
    options: {path: /etc/grafana/dashboards}
