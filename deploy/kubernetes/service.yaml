# One DNS record for each worker, so that Prometheus finds them all, ready or not.
apiVersion: v1
kind: Service
metadata:
  name: streamwind
  labels: {app.kubernetes.io/name: streamwind}
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: {app.kubernetes.io/name: streamwind}
  ports:
    - {name: metrics, port: 9464, targetPort: metrics}
