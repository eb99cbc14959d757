apiVersion: v1
kind: ConfigMap
metadata:
  name: streamwind
  labels: {app.kubernetes.io/name: streamwind}
data:
  streamwind.toml: |
    [networks.columbia]
    stations = "stations.csv"
    # From the claim in examples/history.yaml:
    # history = ["/var/lib/streamwind/history.csv"]

    [kafka]
    bootstrap_servers = "kafka:9093"

    [kafka.client]
    security_protocol = "SASL_SSL"
    sasl_mechanism = "SCRAM-SHA-512"
    sasl_plain_password_file = "/run/secrets/kafka/password"
    # With a private authority, add its certificate to the secret as ca.crt:
    # ssl_cafile = "/run/secrets/kafka/ca.crt"

    [metrics]
    listen = "0.0.0.0:9464"
  stations.csv: |
    station,name,latitude,longitude
    BID,Biddle Butte,45.581,-122.207
    FOR,Forest Grove,45.524,-123.089
    TRO,Troutdale,45.558,-122.402
