apiVersion: apps/v1
kind: Deployment
metadata:
  name: afar-balancer
  namespace: afar
spec:
  template:
    spec:
      containers:
        - name: balancer
          env:
            - {name: AFAR_CHECK_CA, value: /etc/afar/tls/ca.crt}
          volumeMounts:
            - {name: tls, mountPath: /etc/afar/tls, readOnly: true}
      volumes:
        - name: tls
          secret:
            secretName: afar-tls
            # The balancer only checks the servers, so it gets no key.
            items: [{key: ca.crt, path: ca.crt}]
