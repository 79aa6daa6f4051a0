apiVersion: apps/v1
kind: Deployment
metadata:
  name: afar-gateway
  namespace: afar
spec:
  template:
    spec:
      containers:
        - name: gateway
          env:
            - {name: AFAR_TLS_CERT, value: /etc/afar/tls/tls.crt}
            - {name: AFAR_TLS_KEY, value: /etc/afar/tls/tls.key}
            - {name: AFAR_SERVER_TLS, value: "true"}
            - {name: AFAR_SERVER_CA, value: /etc/afar/tls/ca.crt}
          volumeMounts:
            - {name: tls, mountPath: /etc/afar/tls, readOnly: true}
      volumes:
        - name: tls
          secret: {secretName: afar-tls, defaultMode: 0440}
