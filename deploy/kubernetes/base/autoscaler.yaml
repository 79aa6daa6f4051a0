# The metric comes from prometheus-adapter, with the rule in ../../prometheus/adapter-values.yaml.
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: afar-server
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: afar-server}
  minReplicas: 2
  # The balancer has room for 64, counting those that start or drain.
  maxReplicas: 32
  metrics:
    - type: Pods
      pods:
        metric: {name: afar_viewers}
        target: {type: AverageValue, averageValue: "8"}
  behavior:
    # Each removed server makes its viewers reconnect.
    scaleDown:
      stabilizationWindowSeconds: 600
      policies:
        - {type: Pods, value: 1, periodSeconds: 120}
