apiVersion: apps/v1
kind: Deployment
metadata:
  name: afar-server
  namespace: afar
spec:
  template:
    spec:
      containers:
        - name: server
          env:
            - {name: AFAR_TLS_CERT, value: /etc/afar/tls/tls.crt}
            - {name: AFAR_TLS_KEY, value: /etc/afar/tls/tls.key}
          volumeMounts:
            - {name: tls, mountPath: /etc/afar/tls, readOnly: true}
      volumes:
        - name: tls
          secret: {secretName: afar-tls, defaultMode: 0440}
