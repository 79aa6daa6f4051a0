apiVersion: apps/v1
kind: Deployment
metadata:
  name: afar-server
spec:
  # The autoscaler sets the number of replicas.
  strategy:
    rollingUpdate: {maxSurge: 1, maxUnavailable: 0}
  # The balancer learns of a new pod through the cluster's DNS, which caches for up to 30 s.
  minReadySeconds: 40
  selector:
    matchLabels: {app.kubernetes.io/component: server}
  template:
    metadata:
      labels: {app.kubernetes.io/component: server}
    spec:
      terminationGracePeriodSeconds: 40
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app.kubernetes.io/component: server}
      containers:
        - name: server
          image: afar
          args: [serve, --store, /var/lib/afar/store]
          envFrom:
            - configMapRef: {name: afar-server}
          ports:
            - {name: grpc, containerPort: 50051}
            - {name: http, containerPort: 8080}
          # Five minutes for the trial frame and the trial encodes.
          startupProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 2
            timeoutSeconds: 2
            failureThreshold: 150
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 5
            timeoutSeconds: 3
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 6
          # A CPU limit would stall frames halfway.
          resources:
            requests: {cpu: "4", memory: 8Gi}
            limits: {memory: 8Gi}
          volumeMounts:
            - {name: store, mountPath: /var/lib/afar/store}
            # A whole folder, since a subPath would not follow the Secret's changes.
            - {name: tokens, mountPath: /etc/afar/tokens, readOnly: true}
            - {name: cache, mountPath: /var/cache/afar}
            - {name: tmp, mountPath: /tmp}
      volumes:
        - name: store
          persistentVolumeClaim: {claimName: afar-scenes}
        - name: tokens
          secret: {secretName: afar-tokens, defaultMode: 0440}
        - {name: cache, emptyDir: {}}
        - {name: tmp, emptyDir: {}}
---
# A DNS name with every server's address. The balancer asks each one itself whether it is ready.
apiVersion: v1
kind: Service
metadata:
  name: afar-servers
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: {app.kubernetes.io/component: server}
  ports:
    - {name: grpc, port: 50051, targetPort: grpc}
    - {name: http, port: 8080, targetPort: http}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: afar-server
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: {app.kubernetes.io/component: server}
