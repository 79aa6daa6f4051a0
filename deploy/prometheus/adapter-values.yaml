# Values for prometheus-adapter's Helm chart: they offer the autoscaler each pod's viewers.
rules:
  custom:
    - seriesQuery: 'afar_viewers{namespace!="",pod!=""}'
      resources:
        overrides:
          namespace: {resource: namespace}
          pod: {resource: pod}
      metricsQuery: 'sum by (<<.GroupBy>>) (avg_over_time(<<.Series>>{<<.LabelMatchers>>}[1m]))'
