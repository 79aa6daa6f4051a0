# Makes the pack of what shards.yaml left in `jobs`. It has not run on a cluster.
apiVersion: batch/v1
kind: Job
metadata:
  generateName: afar-bake-merge-
  namespace: afar
spec:
  backoffLimit: 2
  ttlSecondsAfterFinished: 86400
  template:
    spec:
      restartPolicy: Never
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: merge
          image: afar
          workingDir: /scenes/bake
          command: [afar, compile, scene.glb, -o, ../scene.afar, --recipe, scene.txtpb, --work, jobs]
          securityContext:
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
          resources:
            requests: {cpu: "2", memory: 4Gi}
          volumeMounts:
            - {name: scenes, mountPath: /scenes}
      volumes:
        - name: scenes
          persistentVolumeClaim: {claimName: afar-scenes}
