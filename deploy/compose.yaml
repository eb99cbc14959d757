# The whole stack on simulated wind: docker compose -f deploy/compose.yaml up --build
name: streamwind

x-confined: &confined
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-simulator: &simulator
  <<: *confined
  build: {context: .., dockerfile: deploy/Dockerfile, target: simulators}
  init: true
  read_only: true

services:
  kafka:
    <<: *confined
    image: apache/kafka:4.4.0
    environment:
      KAFKA_NODE_ID: "1"
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LISTENERS: INTERNAL://:19092,HOST://:9092,CONTROLLER://:9093
      KAFKA_ADVERTISED_LISTENERS: INTERNAL://kafka:19092,HOST://127.0.0.1:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: INTERNAL:PLAINTEXT,HOST:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: INTERNAL
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@kafka:9093
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: "1"
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: "0"
      KAFKA_LOG_DIRS: /var/lib/kafka/data
    ports: ["127.0.0.1:9092:9092"]
    volumes: ["kafka:/var/lib/kafka/data"]
    healthcheck:
      test: [CMD, /opt/kafka/bin/kafka-cluster.sh, api-versions, --bootstrap-server, "kafka:19092"]
      interval: 15s
      timeout: 15s
      retries: 10

  streamwind:
    <<: *confined
    build: {context: .., dockerfile: deploy/Dockerfile, target: service}
    environment:
      STREAMWIND_KAFKA__BOOTSTRAP_SERVERS: kafka:19092
      STREAMWIND_METRICS__LISTEN: 0.0.0.0:9464
    ports: ["127.0.0.1:9464:9464"]
    volumes: ["./demo:/etc/streamwind:ro"]
    read_only: true
    tmpfs: [/tmp]
    stop_grace_period: 60s
    depends_on:
      kafka: {condition: service_healthy}

  board:
    <<: *confined
    build: {context: .., dockerfile: deploy/Dockerfile, target: service}
    command: [board, --config, /etc/streamwind/streamwind.toml, --listen, "0.0.0.0:9465"]
    environment:
      STREAMWIND_KAFKA__BOOTSTRAP_SERVERS: kafka:19092
    ports: ["127.0.0.1:9465:9465"]
    volumes: ["./demo:/etc/streamwind:ro"]
    read_only: true
    tmpfs: [/tmp]
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:9465/healthz', timeout=5)"]

  feed:
    <<: *simulator
    command: [simulators.feed, --config, /etc/streamwind/streamwind.toml]
    environment:
      STREAMWIND_KAFKA__BOOTSTRAP_SERVERS: kafka:19092
    volumes: ["./demo:/etc/streamwind:ro"]
    depends_on:
      kafka: {condition: service_healthy}

  # Real runs for the configured stations: add --profile fetch. See docs/guidance-files.md.
  fetch:
    <<: *confined
    profiles: [fetch]
    build: {context: .., dockerfile: deploy/Dockerfile, target: service}
    command: [fetch, --config, /etc/streamwind/streamwind.toml]
    environment:
      STREAMWIND_KAFKA__BOOTSTRAP_SERVERS: kafka:19092
      STREAMWIND_GUIDANCE__CACHE: /var/cache/streamwind
      # With no value here, each is passed on from your shell if it is set there.
      STREAMWIND_GUIDANCE__API_KEY:
      STREAMWIND_GUIDANCE__CONTACT:
    volumes: ["./demo:/etc/streamwind:ro", "fetch:/var/cache/streamwind"]
    read_only: true
    healthcheck: {disable: true} # the image's own asks the worker's port
    depends_on:
      kafka: {condition: service_healthy}

  webhook:
    <<: *simulator
    command: [simulators.webhook, --host, 0.0.0.0, --port, "9095"]

  prometheus:
    <<: *confined
    image: prom/prometheus:v3.16.0
    ports: ["127.0.0.1:9090:9090"]
    volumes: ["./prometheus:/etc/prometheus:ro", "prometheus:/prometheus"]
    command:
      - --config.file=/etc/prometheus/prometheus.yml
      - --storage.tsdb.path=/prometheus
      - --rules.alert.resend-delay=5m

  alertmanager:
    <<: *confined
    image: prom/alertmanager:v0.35.0
    ports: ["127.0.0.1:9093:9093"]
    volumes: ["./alertmanager:/etc/alertmanager:ro", "alertmanager:/alertmanager"]
    command:
      - --config.file=/etc/alertmanager/alertmanager.yml
      - --storage.path=/alertmanager
      - --cluster.listen-address=

  grafana:
    <<: *confined
    image: grafana/grafana:13.2.2
    environment:
      # No account exists, so there is no password. Whoever reaches the port may look.
      GF_SECURITY_DISABLE_INITIAL_ADMIN_CREATION: "true"
      GF_AUTH_DISABLE_LOGIN_FORM: "true"
      GF_AUTH_BASIC_ENABLED: "false"
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_ANALYTICS_CHECK_FOR_UPDATES: "false"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/streamwind/dashboards/operations.json
      PROMETHEUS_URL: http://prometheus:9090
      DASHBOARDS_PATH: /etc/streamwind/dashboards
    ports: ["127.0.0.1:3000:3000"]
    volumes:
      - ../grafana/provisioning/dashboards:/etc/grafana/provisioning/dashboards:ro
      - ../grafana/provisioning/datasources:/etc/grafana/provisioning/datasources:ro
      - ../grafana/dashboards:/etc/streamwind/dashboards:ro

volumes:
  kafka:
  fetch:
  prometheus:
  alertmanager:
