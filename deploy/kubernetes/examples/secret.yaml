# The shape of the secret, for your secret manager to fill. It is in a folder of its own so that
# applying the manifests never blanks the real one.
apiVersion: v1
kind: Secret
metadata:
  name: streamwind-kafka
  labels: {app.kubernetes.io/name: streamwind}
type: Opaque
stringData:
  username: ""
  password: ""
