# The folder that every server watches, and that uploads and bakes write to. If the default storage
# class cannot be shared between nodes, name one that can, such as NFS or CephFS.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: afar-scenes
spec:
  accessModes: [ReadWriteMany]
  resources:
    requests: {storage: 100Gi}
