# Spreads a bake's jobs over eight pods. It has not run on a cluster.
#
#   kubectl create -f shards.yaml    # Wait for it. With a camera parameter, then run it once more.
#   kubectl create -f merge.yaml
#
# The image must have `afar` in its PATH. The claim is the servers' store. Put the scene and its
# recipe in its folder bake/, where no server looks; they serve the pack once it is merged.
apiVersion: batch/v1
kind: Job
metadata:
  generateName: afar-bake-shards-
  namespace: afar
spec:
  completionMode: Indexed
  completions: 8
  parallelism: 8
  # A pod that is evicted loses only the job in hand.
  backoffLimit: 16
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
        - name: bake
          image: afar
          workingDir: /scenes/bake
          command: [afar, compile, scene.glb, -o, ../scene.afar, --recipe, scene.txtpb, --work, jobs]
          # The number after the slash is `completions`.
          args: [--shard, $(SHARD)/8]
          env:
            - name: SHARD
              valueFrom:
                fieldRef:
                  fieldPath: metadata.annotations['batch.kubernetes.io/job-completion-index']
          securityContext:
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
          resources:
            requests: {cpu: "2", memory: 2Gi}
          volumeMounts:
            - {name: scenes, mountPath: /scenes}
      volumes:
        - name: scenes
          persistentVolumeClaim: {claimName: afar-scenes}
