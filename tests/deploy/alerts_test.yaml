# For `promtool test rules`. In each test the server "bad" has the fault, and "good" comes near it.
rule_files: [../../deploy/prometheus/alerts.yaml]

tests:
  - name: readiness
    interval: 1m
    input_series:
      - {series: 'afar_ready{instance="bad"}', values: 0x30}
      - {series: 'afar_ready{instance="good"}', values: 1x20 0x9}
      - {series: 'up{job="afar-gateway", instance="bad"}', values: 0x30}
      - {series: 'up{job="afar-server", instance="good"}', values: 1x7 0x2 1x19}
      - {series: 'up{job="another", instance="good"}', values: 0x30}
    alert_rule_test:
      - {eval_time: 22m, alertname: AfarNoServerReady, exp_alerts: []}
      - eval_time: 24m
        alertname: AfarNoServerReady
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "No server is ready, or none can be scraped."}
      - eval_time: 25m
        alertname: AfarServerNotReady
        exp_alerts:
          - exp_labels: {severity: warning, instance: bad}
            exp_annotations: {summary: "bad runs, but takes no viewers."}
      - eval_time: 10m
        alertname: AfarTargetDown
        exp_alerts:
          - exp_labels: {severity: warning, instance: bad, job: afar-gateway}
            exp_annotations: {summary: "bad is down, or refuses Prometheus's token."}

  - name: restarts
    interval: 1m
    input_series:
      - {series: 'process_start_time_seconds{instance="bad", job="afar-server"}', values: 1 2 3 4x9}
      - {series: 'process_start_time_seconds{instance="good", job="afar-server"}', values: 1 2 3x10}
    alert_rule_test:
      - eval_time: 10m
        alertname: AfarServerRestarting
        exp_alerts:
          - exp_labels: {severity: warning, instance: bad, job: afar-server}
            exp_annotations: {summary: "bad restarted 3 times in 30 minutes."}

  - name: a server that is not ready has no places
    interval: 1m
    input_series:
      - {series: 'afar_ready{instance="bad"}', values: 1x15 0x15}
      - {series: 'afar_ready{instance="good"}', values: 1x31}
      - {series: 'afar_viewers_limit{instance="bad"}', values: 10x31}
      - {series: 'afar_viewers_limit{instance="good"}', values: 10x31}
      - {series: 'afar_viewers{instance="bad"}', values: 0x31}
      - {series: 'afar_viewers{instance="good"}', values: 9x31}
    alert_rule_test:
      - {eval_time: 15m, alertname: AfarNearViewerLimit, exp_alerts: []}
      - eval_time: 28m
        alertname: AfarNearViewerLimit
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: "Viewers fill 90% of the ready servers' places."}

  - name: connections
    interval: 1m
    input_series:
      - {series: 'afar_gateway_connections{instance="bad"}', values: 90x20}
      - {series: 'afar_gateway_connections{instance="good"}', values: 80x20}
      - {series: 'afar_gateway_connections_limit{instance="bad"}', values: 100x20}
      - {series: 'afar_gateway_connections_limit{instance="good"}', values: 100x20}
    alert_rule_test:
      - eval_time: 15m
        alertname: AfarNearConnectionLimit
        exp_alerts:
          - exp_labels: {severity: warning, instance: bad}
            exp_annotations: {summary: "bad has used over 85% of --max-connections for HTTP."}

  - name: calls
    interval: 1m
    input_series:
      - {series: 'afar_calls_total{instance="bad", code="OK"}', values: 0+70x20}
      - {series: 'afar_calls_total{instance="good", code="OK"}', values: 0+955x20}
      - {series: 'afar_calls_total{instance="bad", code="RESOURCE_EXHAUSTED"}', values: 0+20x20}
      - {series: 'afar_calls_total{instance="good", code="RESOURCE_EXHAUSTED"}', values: 0+40x20}
      - {series: 'afar_calls_total{instance="bad", code="INTERNAL"}', values: 0+10x20}
      - {series: 'afar_calls_total{instance="good", code="INTERNAL"}', values: 0+5x20}
    alert_rule_test:
      - eval_time: 15m
        alertname: AfarRefusingCalls
        exp_alerts:
          - exp_labels: {severity: warning, instance: bad}
            exp_annotations: {summary: "bad refuses 20% of calls as overload."}
      - eval_time: 15m
        alertname: AfarCallsFailing
        exp_alerts:
          - exp_labels: {severity: critical, instance: bad}
            exp_annotations: {summary: "bad fails 10% of calls by its own fault."}

  - name: latency
    interval: 1m
    input_series:
      - {series: 'afar_view_latency_seconds_bucket{instance="bad", le="0.25"}', values: 0+90x20}
      - {series: 'afar_view_latency_seconds_bucket{instance="good", le="0.25"}', values: 0+96x20}
      - {series: 'afar_view_latency_seconds_bucket{instance="bad", le="0.5"}', values: 0+100x20}
      - {series: 'afar_view_latency_seconds_bucket{instance="good", le="0.5"}', values: 0+100x20}
      - {series: 'afar_view_latency_seconds_bucket{instance="bad", le="+Inf"}', values: 0+100x20}
      - {series: 'afar_view_latency_seconds_bucket{instance="good", le="+Inf"}', values: 0+100x20}
    alert_rule_test:
      - eval_time: 15m
        alertname: AfarSlowFrames
        exp_alerts:
          - exp_labels: {severity: warning, instance: bad}
            exp_annotations: {summary: "bad takes over 250 ms to answer more than 5% of views."}

  - name: scenes and memory
    interval: 1m
    input_series:
      - {series: 'afar_scene_loads_total{instance="bad", result="failed"}', values: 0x5 1x34}
      - {series: 'afar_scene_loads_total{instance="good", result="failed"}', values: 0x40}
      - {series: 'afar_scene_loads_total{instance="good", result="ok"}', values: 0+1x40}
      - {series: 'afar_scene_evictions_total{instance="bad"}', values: 0+2x40}
      - {series: 'afar_scene_evictions_total{instance="good"}', values: 0+0.5x40}
      - {series: 'afar_picture_memory_bytes{instance="bad"}', values: 95x40}
      - {series: 'afar_picture_memory_bytes{instance="good"}', values: 85x40}
      - {series: 'afar_picture_memory_limit_bytes{instance="bad"}', values: 100x40}
      - {series: 'afar_picture_memory_limit_bytes{instance="good"}', values: 100x40}
    alert_rule_test:
      - eval_time: 10m
        alertname: AfarSceneLoadFailed
        exp_alerts:
          - exp_labels: {severity: warning, instance: bad, result: failed}
            exp_annotations: {summary: "bad could not load a scene. Its log names the file."}
      - {eval_time: 25m, alertname: AfarSceneLoadFailed, exp_alerts: []}
      - eval_time: 30m
        alertname: AfarSceneMemoryShort
        exp_alerts:
          - exp_labels: {severity: warning, instance: bad}
            exp_annotations: {summary: "bad keeps evicting scenes. Raise --scene-memory."}
      - eval_time: 15m
        alertname: AfarPictureMemoryShort
        exp_alerts:
          - exp_labels: {severity: warning, instance: bad}
            exp_annotations: {summary: "bad has used over 90% of --picture-memory."}

  - name: fallbacks
    interval: 1m
    input_series:
      - {series: 'afar_encoder_fallbacks_total{instance="bad"}', values: 0x5 1x9}
      - {series: 'afar_encoder_fallbacks_total{instance="good"}', values: 3x15}
      - {series: 'afar_backend_fallback{instance="bad"}', values: 1x15}
      - {series: 'afar_backend_fallback{instance="good"}', values: 0x15}
    alert_rule_test:
      - eval_time: 10m
        alertname: AfarEncoderFallback
        exp_alerts:
          - exp_labels: {severity: warning, instance: bad}
            exp_annotations: {summary: "bad encodes in software, as its GPU's encoder refused."}
      - eval_time: 10m
        alertname: AfarSoftwareRendering
        exp_alerts:
          - exp_labels: {severity: info, instance: bad}
            exp_annotations: {summary: "bad found no GPU. Run afar doctor there, or set --backend cpu."}
