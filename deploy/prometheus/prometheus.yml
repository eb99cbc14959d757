# Start Prometheus with --rules.alert.resend-delay=5m. Alertmanager resolves an alert that it hasn't
# heard of for four times that delay, so by default a stop of four minutes sends an all-clear.
global:
  scrape_interval: 5s
  evaluation_interval: 15s

rule_files:
  - "*.rules.yml"

alerting:
  alertmanagers:
    - static_configs:
        - targets: ["alertmanager:9093"]

scrape_configs:
  # The rules and dashboards find the workers by this job name. List every worker.
  - job_name: streamwind
    static_configs:
      - targets: ["streamwind:9464"]
