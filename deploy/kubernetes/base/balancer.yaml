# A Service alone would pick servers at random. HAProxy picks the one with the fewest connections.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: afar-balancer
spec:
  replicas: 2
  strategy:
    rollingUpdate: {maxSurge: 1, maxUnavailable: 0}
  minReadySeconds: 5
  selector:
    matchLabels: {app.kubernetes.io/component: balancer}
  template:
    metadata:
      labels: {app.kubernetes.io/component: balancer}
    spec:
      # The sleep below, and then hard-stop-after in haproxy.cfg.
      terminationGracePeriodSeconds: 40
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app.kubernetes.io/component: balancer}
      containers:
        - name: balancer
          image: haproxy:2.6
          args: [-f, /config/haproxy.cfg, -f, /config/discovered-servers.cfg, -f, /config/status.cfg]
          env:
            - name: NAMESPACE
              valueFrom:
                fieldRef: {fieldPath: metadata.namespace}
            - {name: AFAR_SERVERS, value: "afar-servers.$(NAMESPACE).svc.cluster.local:50051"}
            - {name: AFAR_CHECK_PORT, value: "8080"}
            - {name: AFAR_BALANCER_BIND, value: "0.0.0.0:50051"}
            - {name: AFAR_STATUS_BIND, value: "0.0.0.0:8404"}
          ports:
            - {name: grpc, containerPort: 50051}
            - {name: http, containerPort: 8404}
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 2
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 5
          lifecycle:
            # Connections keep coming until every node has heard that this pod is going.
            preStop:
              exec: {command: [sleep, "10"]}
          resources:
            requests: {cpu: 250m, memory: 256Mi}
            limits: {memory: 1Gi}
          volumeMounts:
            - {name: config, mountPath: /config, readOnly: true}
      volumes:
        - name: config
          configMap: {name: afar-balancer}
---
apiVersion: v1
kind: Service
metadata:
  name: afar-grpc
spec:
  selector: {app.kubernetes.io/component: balancer}
  ports:
    - {name: grpc, port: 50051, targetPort: grpc}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: afar-balancer
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: {app.kubernetes.io/component: balancer}
