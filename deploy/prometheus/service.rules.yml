# Whether the workers are working. docs/monitoring.md has the runbook.
groups:
  - name: streamwind-service
    rules:
      # It always fires, under a new label each minute. One constant alert would be repeated by
      # Alertmanager long after Prometheus had stopped.
      - alert: Watchdog
        expr: count_values("beat", floor(vector(time() / 60)) % 60)
        labels: {severity: heartbeat}
        annotations:
          summary: Prometheus and Alertmanager are working
          runbook: When it stops arriving, watch the wind by other means and start whichever is down.

      - alert: ServiceDown
        expr: up{job="streamwind"} == 0 or absent(up{job="streamwind"})
        for: 2m
        labels: {severity: page}
        annotations:
          summary: "Prometheus cannot reach {{ or $labels.instance \"any worker\" }}"
          runbook: Read the end of the worker's log and start it again; it resumes from Kafka.

      - alert: ServiceNotReady
        expr: streamwind_ready == 0
        for: 5m
        labels: {severity: page}
        annotations:
          summary: "{{ $labels.instance }} is running but not reading from Kafka"
          runbook: Read its log. It retries Kafka by itself, and a first start may still be learning from history.

      - alert: NetworkHalted
        expr: max by (network) (streamwind_network_up) == 0
        for: 2m
        labels: {severity: page}
        annotations:
          summary: "Network {{ $labels.network }} has halted and raises no alerts"
          runbook: The worker's log names the cause and the remedy.

      - alert: NetworkUnassigned
        expr: |
          max(streamwind_configured_networks)
          - (count(count by (network) (streamwind_network_up)) or vector(0))
          > 0
        for: 10m
        labels: {severity: page}
        annotations:
          summary: "No worker holds {{ $value }} of the configured networks"
          runbook: Check that all workers have the same configuration and that Prometheus scrapes them all.

      # A backlog that shrinks needs nobody.
      - alert: ConsumerLagging
        expr: streamwind_consumer_lag_records > 10 unless delta(streamwind_consumer_lag_records[10m]) < 0
        for: 15m
        labels: {severity: ticket}
        annotations:
          summary: "{{ $value }} records wait in partition {{ $labels.partition }}, and the number is not falling"
          runbook: Give the worker more CPU, or add partitions and workers.

      # increase() misses what a new worker counted before its first scrape; `unless offset` has it.
      # The window spans two deliveries of an hourly feed.
      - alert: DeadLetters
        expr: |
          sum by (reason) (
            (streamwind_dead_letters_total unless streamwind_dead_letters_total offset 90m)
            or increase(streamwind_dead_letters_total[90m])
          ) > 0
        labels: {severity: ticket}
        annotations:
          summary: "Records are being refused as {{ $labels.reason }}"
          runbook: Read the dead-letters topic, mend the producer and send the records again.

      - alert: RecordsLost
        expr: |
          sum(
            (streamwind_lost_records_total unless streamwind_lost_records_total offset 90m)
            or increase(streamwind_lost_records_total[90m])
          ) > 0
        labels: {severity: ticket}
        annotations:
          summary: Kafka's retention removed observations before they were read
          runbook: The worker's log has the offsets. Make retention longer than the longest outage.
