# Polls a weather provider for the ConfigMap's stations, and sends each new run to the workers.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: streamwind-fetch
  labels: {app.kubernetes.io/name: streamwind-fetch}
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests: {storage: 1Gi}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: streamwind-fetch
  # Not the workers' label, or Prometheus would try to scrape it.
  labels: {app.kubernetes.io/name: streamwind-fetch}
spec:
  # A second would only double the calls to the provider.
  replicas: 1
  strategy: {type: Recreate}
  selector:
    matchLabels: {app.kubernetes.io/name: streamwind-fetch}
  template:
    metadata:
      labels: {app.kubernetes.io/name: streamwind-fetch}
    spec:
      enableServiceLinks: false
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: fetch
          image: streamwind:0.2.0
          args: [fetch, --config, /etc/streamwind/streamwind.toml]
          env:
            - {name: STREAMWIND_GUIDANCE__CACHE, value: /var/cache/streamwind}
            - name: STREAMWIND_GUIDANCE__API_KEY
              valueFrom:
                secretKeyRef: {name: streamwind-guidance, key: api-key, optional: true}
            - name: STREAMWIND_KAFKA__CLIENT__SASL_PLAIN_USERNAME
              valueFrom:
                secretKeyRef: {name: streamwind-kafka, key: username}
          resources:
            requests: {cpu: 50m, memory: 256Mi}
            limits: {memory: 512Mi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: config, mountPath: /etc/streamwind, readOnly: true}
            - {name: kafka, mountPath: /run/secrets/kafka, readOnly: true}
            - {name: cache, mountPath: /var/cache/streamwind}
      volumes:
        - name: config
          configMap: {name: streamwind}
        - name: kafka
          secret: {secretName: streamwind-kafka, defaultMode: 288} # 0440
        - name: cache
          persistentVolumeClaim: {claimName: streamwind-fetch}
