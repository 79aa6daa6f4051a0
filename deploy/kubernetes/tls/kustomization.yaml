# TLS on every hop, from the Secret afar-tls, whose certificate must name afar-grpc and the name that
# browsers use. An overlay takes it with `components: [../tls]`.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
patches:
  - target: {kind: Deployment, name: afar-server|afar-gateway}
    patch: |
      - {op: add, path: /spec/template/spec/containers/0/startupProbe/httpGet/scheme, value: HTTPS}
      - {op: add, path: /spec/template/spec/containers/0/readinessProbe/httpGet/scheme, value: HTTPS}
      - {op: add, path: /spec/template/spec/containers/0/livenessProbe/httpGet/scheme, value: HTTPS}
  - path: server.yaml
  - path: gateway.yaml
  - path: balancer.yaml
