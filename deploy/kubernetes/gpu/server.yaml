apiVersion: apps/v1
kind: Deployment
metadata:
  name: afar-server
  namespace: afar
spec:
  # There may be no spare GPU for a further pod.
  strategy:
    rollingUpdate: {maxSurge: 0, maxUnavailable: 1}
  template:
    spec:
      tolerations:
        - {key: nvidia.com/gpu, operator: Exists, effect: NoSchedule}
      containers:
        - name: server
          image: afar-cuda
          # A pod whose driver is missing fails, and does not render in software.
          args: [serve, --store, /var/lib/afar/store, --require-gpu]
          resources:
            limits: {nvidia.com/gpu: 1}
