# A volume for history files, which outgrow a ConfigMap's 1 MiB, and a pod to copy them in through.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: streamwind-history
  labels: {app.kubernetes.io/name: streamwind}
spec:
  # Workers on several nodes need ReadWriteMany, and a storage class that offers it.
  accessModes: [ReadWriteOnce]
  resources:
    requests: {storage: 1Gi}
---
apiVersion: v1
kind: Pod
metadata:
  name: streamwind-history
  # Not the workers' label, or Prometheus would try to scrape it.
  labels: {app.kubernetes.io/name: streamwind-history}
spec:
  restartPolicy: Never
  automountServiceAccountToken: false
  securityContext:
    runAsNonRoot: true
    runAsUser: 10001
    runAsGroup: 10001
    fsGroup: 10001
    seccompProfile: {type: RuntimeDefault}
  containers:
    - name: copy
      image: busybox:1.37
      command: [sleep, "3600"]
      securityContext:
        allowPrivilegeEscalation: false
        readOnlyRootFilesystem: true
        capabilities: {drop: [ALL]}
      volumeMounts:
        - {name: history, mountPath: /var/lib/streamwind}
  volumes:
    - name: history
      persistentVolumeClaim: {claimName: streamwind-history}
