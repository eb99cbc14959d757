# The board has no login. Look at it with `kubectl port-forward service/streamwind-board 9465`, or
# through an Ingress that authenticates.
apiVersion: v1
kind: Service
metadata:
  name: streamwind-board
  labels: {app.kubernetes.io/name: streamwind-board}
spec:
  selector: {app.kubernetes.io/name: streamwind-board}
  ports:
    - {name: http, port: 9465, targetPort: http}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: streamwind-board
  # Not the workers' label, or Prometheus would try to scrape it.
  labels: {app.kubernetes.io/name: streamwind-board}
spec:
  replicas: 1
  selector:
    matchLabels: {app.kubernetes.io/name: streamwind-board}
  template:
    metadata:
      labels: {app.kubernetes.io/name: streamwind-board}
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
        - name: board
          image: streamwind:0.2.0
          args: [board, --config, /etc/streamwind/streamwind.toml, --listen, "0.0.0.0:9465"]
          ports:
            - {name: http, containerPort: 9465}
          readinessProbe:
            httpGet: {path: /healthz, port: http}
          env:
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
            - {name: tmp, mountPath: /tmp}
      volumes:
        - name: config
          configMap: {name: streamwind}
        - name: kafka
          secret: {secretName: streamwind-kafka, defaultMode: 288} # 0440
        - name: tmp
          emptyDir: {}
