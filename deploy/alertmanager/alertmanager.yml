templates: ["*.tmpl"]

route:
  receiver: tickets
  group_by: [alertname, network]
  group_wait: 5s
  group_interval: 30s
  repeat_interval: 12h
  routes:
    # Each new beat is news, and none is repeated: silence means that monitoring is down.
    - matchers: ['severity="heartbeat"']
      receiver: heartbeat
      group_wait: 1s
      group_interval: 5s

    # Paging systems open one incident for each group, and an alert that joins one wakes nobody.
    # So each farm, each station outside a farm, and each kind of fault has a group of its own.
    - matchers: ['severity="page"']
      receiver: pager
      group_wait: 1s
      group_interval: 5s
      repeat_interval: 4h
      routes:
        - matchers: ['farm!=""']
          group_by: [network, farm]
        - matchers: ['station!=""']
          group_by: [network, station]

# All go to the compose file's printer. Put your own systems here; docs/monitoring.md has examples.
receivers:
  - name: pager
    webhook_configs:
      - url: http://webhook:9095/
        send_resolved: true
  - name: tickets
    webhook_configs:
      - url: http://webhook:9095/
        send_resolved: true
  # A service elsewhere that pages when it has heard nothing for three minutes.
  - name: heartbeat
    webhook_configs:
      - url: http://webhook:9095/
        send_resolved: false
