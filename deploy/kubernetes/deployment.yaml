apiVersion: apps/v1
kind: Deployment
metadata:
  name: streamwind
  labels: {app.kubernetes.io/name: streamwind}
spec:
  # Workers beyond the number of partitions stand by.
  replicas: 1
  # Every old worker stops before a new one starts. Side by side, one would refuse the other's new
  # stations as unknown, and could be handed state that it cannot read.
  strategy:
    type: Recreate
    rollingUpdate: null # so that applying this over a rolling Deployment clears that setting
  selector:
    matchLabels: {app.kubernetes.io/name: streamwind}
  template:
    metadata:
      labels: {app.kubernetes.io/name: streamwind}
    spec:
      # Or the Service would add STREAMWIND_* variables beside those that configure the worker.
      enableServiceLinks: false
      automountServiceAccountToken: false
      terminationGracePeriodSeconds: 60
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: streamwind
          # Built from deploy/Dockerfile; put your registry in front.
          image: streamwind:0.2.0
          args: [serve, --config, /etc/streamwind/streamwind.toml]
          env:
            - name: STREAMWIND_KAFKA__CLIENT__SASL_PLAIN_USERNAME
              valueFrom:
                secretKeyRef: {name: streamwind-kafka, key: username}
          ports:
            - {name: metrics, containerPort: 9464}
          startupProbe:
            httpGet: {path: /healthz, port: metrics}
            periodSeconds: 5
            timeoutSeconds: 5
            failureThreshold: 60
          # /healthz stays 200 while Kafka is away, so an outage restarts nothing.
          livenessProbe:
            httpGet: {path: /healthz, port: metrics}
            periodSeconds: 20
            timeoutSeconds: 10
          readinessProbe:
            httpGet: {path: /readyz, port: metrics}
            periodSeconds: 10
            timeoutSeconds: 5
          # A worker fits on one thread, in a burst each hour, which a CPU limit would only delay.
          resources:
            requests: {cpu: 500m, memory: 1Gi}
            limits: {memory: 2Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: config, mountPath: /etc/streamwind, readOnly: true}
            - {name: kafka, mountPath: /run/secrets/kafka, readOnly: true}
            - {name: history, mountPath: /var/lib/streamwind, readOnly: true}
            - {name: tmp, mountPath: /tmp}
      volumes:
        - name: config
          configMap: {name: streamwind}
        - name: kafka
          secret: {secretName: streamwind-kafka, defaultMode: 288} # 0440
        # To learn from history, put this in place of emptyDir; see examples/history.yaml.
        # persistentVolumeClaim: {claimName: streamwind-history, readOnly: true}
        - name: history
          emptyDir: {}
        - name: tmp
          emptyDir: {sizeLimit: 64Mi}
