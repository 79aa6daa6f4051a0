# Servers, a balancer and gateways. It needs the Secret afar-tokens: see docs/deployment.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: afar
resources:
  - namespace.yaml
  - store.yaml
  - server.yaml
  - autoscaler.yaml
  - balancer.yaml
  - gateway.yaml
  - ../../haproxy
labels:
  - pairs: {app.kubernetes.io/name: afar}
    includeSelectors: true
# Each key is a flag. A change renames the ConfigMap, which starts a rolling restart.
configMapGenerator:
  - name: afar-server
    literals:
      - AFAR_TOKENS_FILE=/etc/afar/tokens/tokens
      - AFAR_LOG_FORMAT=json
      # Above the autoscaler's target, to take a failed server's viewers.
      - AFAR_MAX_VIEWERS=16
      # In MiB. A container that passes its memory limit is killed whole, so these leave room.
      - AFAR_SCENE_MEMORY=3072
      - AFAR_PICTURE_MEMORY=2048
      - AFAR_COMPILE_MEMORY=2048
      # Their sum must stay under terminationGracePeriodSeconds.
      - AFAR_DRAIN_DELAY=5
      - AFAR_DRAIN_TIMEOUT=25
  - name: afar-gateway
    literals:
      - AFAR_SERVER=afar-grpc:50051
      # Add the name that browsers use.
      - AFAR_ALLOW_HOST=afar-web
      - AFAR_LOG_FORMAT=json
      - AFAR_DRAIN_DELAY=10
      - AFAR_DRAIN_TIMEOUT=25
patches:
  - path: confinement.yaml
    target: {kind: Deployment}
