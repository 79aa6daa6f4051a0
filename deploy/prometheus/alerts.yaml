# Their tests are in tests/deploy/alerts_test.yaml.
groups:
  - name: afar
    rules:
      - alert: AfarNoServerReady
        expr: absent(afar_ready == 1)
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: No server is ready, or none can be scraped.

      - alert: AfarTargetDown
        expr: up{job=~"afar-.+"} == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} is down, or refuses Prometheus's token."

      - alert: AfarServerNotReady
        expr: afar_ready == 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} runs, but takes no viewers."

      - alert: AfarServerRestarting
        expr: changes(process_start_time_seconds{job="afar-server"}[30m]) >= 3
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} restarted {{ $value }} times in 30 minutes."

      - alert: AfarNearViewerLimit
        expr: sum(afar_viewers) / sum(afar_viewers_limit and afar_ready == 1) > 0.85
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "Viewers fill {{ $value | humanizePercentage }} of the ready servers' places."

      - alert: AfarNearConnectionLimit
        expr: afar_gateway_connections / afar_gateway_connections_limit > 0.85
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} has used over 85% of --max-connections for HTTP."

      - alert: AfarRefusingCalls
        expr: >
          sum by (instance) (rate(afar_calls_total{code="RESOURCE_EXHAUSTED"}[5m]))
          / sum by (instance) (rate(afar_calls_total[5m])) > 0.05
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} refuses {{ $value | humanizePercentage }} of calls as overload."

      - alert: AfarCallsFailing
        expr: >
          sum by (instance) (rate(afar_calls_total{code=~"INTERNAL|UNKNOWN|DATA_LOSS"}[5m]))
          / sum by (instance) (rate(afar_calls_total[5m])) > 0.01
        for: 10m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} fails {{ $value | humanizePercentage }} of calls by its own fault."

      - alert: AfarSlowFrames
        expr: >
          histogram_quantile(0.95, sum by (instance, le) (rate(afar_view_latency_seconds_bucket[5m])))
          > 0.25
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} takes over 250 ms to answer more than 5% of views."

      - alert: AfarSceneLoadFailed
        expr: increase(afar_scene_loads_total{result="failed"}[15m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} could not load a scene. Its log names the file."

      - alert: AfarSceneMemoryShort
        expr: increase(afar_scene_evictions_total[15m]) > 10
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} keeps evicting scenes. Raise --scene-memory."

      - alert: AfarPictureMemoryShort
        expr: afar_picture_memory_bytes / afar_picture_memory_limit_bytes > 0.9
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} has used over 90% of --picture-memory."

      - alert: AfarEncoderFallback
        expr: increase(afar_encoder_fallbacks_total[15m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} encodes in software, as its GPU's encoder refused."

      # A server that is meant to have no GPU says so with --backend cpu.
      - alert: AfarSoftwareRendering
        expr: afar_backend_fallback == 1
        for: 5m
        labels: {severity: info}
        annotations:
          summary: "{{ $labels.instance }} found no GPU. Run afar doctor there, or set --backend cpu."
