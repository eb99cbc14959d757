rule_files: [service.rules.yml]
evaluation_interval: 1m

tests:
  - name: a worker that stays down pages, and a quick restart does not
    interval: 1m
    input_series:
      - {series: 'up{job="streamwind",instance="a"}', values: 1 0 1 0+0x5 stale}
    alert_rule_test:
      - {eval_time: 1m, alertname: ServiceDown}
      - eval_time: 6m
        alertname: ServiceDown
        exp_alerts:
          - exp_labels: {job: streamwind, instance: a, severity: page}
            exp_annotations:
              summary: Prometheus cannot reach a
              runbook: &restart Read the end of the worker's log and start it again; it resumes from Kafka.
      - eval_time: 15m
        alertname: ServiceDown
        exp_alerts:
          - exp_labels: {job: streamwind, severity: page}
            exp_annotations: {summary: Prometheus cannot reach any worker, runbook: *restart}

  - name: a worker without Kafka pages after five minutes
    interval: 1m
    input_series:
      - {series: 'streamwind_ready{instance="a"}', values: 0+0x10}
      - {series: 'streamwind_ready{instance="b"}', values: 0 0 1x10}
    alert_rule_test:
      - eval_time: 6m
        alertname: ServiceNotReady
        exp_alerts:
          - exp_labels: {instance: a, severity: page}
            exp_annotations:
              summary: a is running but not reading from Kafka
              runbook: Read its log. It retries Kafka by itself, and a first start may still be learning from history.

  - name: a network that has halted, or that nobody holds, pages
    interval: 1m
    input_series:
      - {series: 'streamwind_configured_networks{instance="a"}', values: 3x30}
      - {series: 'streamwind_network_up{network="halted"}', values: 0+0x30}
      - {series: 'streamwind_network_up{network="well"}', values: 1x30}
      - {series: 'streamwind_network_up{network="late"}', values: _x15 1x15}
    alert_rule_test:
      - eval_time: 3m
        alertname: NetworkHalted
        exp_alerts:
          - exp_labels: {network: halted, severity: page}
            exp_annotations:
              summary: Network halted has halted and raises no alerts
              runbook: The worker's log names the cause and the remedy.
      - eval_time: 11m
        alertname: NetworkUnassigned
        exp_alerts:
          - exp_labels: {severity: page}
            exp_annotations:
              summary: No worker holds 1 of the configured networks
              runbook: Check that all workers have the same configuration and that Prometheus scrapes them all.
      - {eval_time: 16m, alertname: NetworkUnassigned}

  - name: lag that grows is a ticket, and a backlog that shrinks is nothing
    interval: 1m
    input_series:
      - {series: 'streamwind_consumer_lag_records{partition="0"}', values: 100+10x30}
      - {series: 'streamwind_consumer_lag_records{partition="1"}', values: 900000-1000x30}
      - {series: 'streamwind_consumer_lag_records{partition="2"}', values: 0+0x30}
    alert_rule_test:
      - eval_time: 20m
        alertname: ConsumerLagging
        exp_alerts:
          - exp_labels: {partition: "0", severity: ticket}
            exp_annotations:
              summary: 300 records wait in partition 0, and the number is not falling
              runbook: Give the worker more CPU, or add partitions and workers.

  - name: dead letters and lost records are reported for 90 minutes, even from before the first scrape
    interval: 1m
    input_series:
      - {series: 'streamwind_dead_letters_total{reason="invalid_json"}', values: 0+0x99 2x100}
      - {series: 'streamwind_dead_letters_total{reason="too_large"}', values: 0+0x200}
      - {series: streamwind_lost_records_total, values: 40x200}
    alert_rule_test:
      - {eval_time: 99m, alertname: DeadLetters}
      - eval_time: 101m
        alertname: DeadLetters
        exp_alerts:
          - exp_labels: {reason: invalid_json, severity: ticket}
            exp_annotations:
              summary: Records are being refused as invalid_json
              runbook: Read the dead-letters topic, mend the producer and send the records again.
      - {eval_time: 195m, alertname: DeadLetters}
      - eval_time: 1m
        alertname: RecordsLost
        exp_alerts:
          - exp_labels: {severity: ticket}
            exp_annotations:
              summary: Kafka's retention removed observations before they were read
              runbook: The worker's log has the offsets. Make retention longer than the longest outage.
      - {eval_time: 95m, alertname: RecordsLost}

  - name: the watchdog always fires, with a new beat each minute
    alert_rule_test:
      - eval_time: 0m
        alertname: Watchdog
        exp_alerts:
          - exp_labels: {beat: "0", severity: heartbeat}
            exp_annotations: &working
              summary: Prometheus and Alertmanager are working
              runbook: When it stops arriving, watch the wind by other means and start whichever is down.
      - eval_time: 61m
        alertname: Watchdog
        exp_alerts: [{exp_labels: {beat: "1", severity: heartbeat}, exp_annotations: *working}]
