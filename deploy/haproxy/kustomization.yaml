# Hands these files to ../kubernetes/base, which may not read outside its own folder.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
configMapGenerator:
  - name: afar-balancer
    files: [haproxy.cfg, discovered-servers.cfg, status.cfg]
