route:
  receiver: tickets
  # One message for all the stations that a storm reaches together.
  group_by: [network]
  group_wait: 5s
  group_interval: 30s
  repeat_interval: 12h
  routes:
    - matchers: ['severity="page"']
      receiver: pager
      repeat_interval: 4h

# Both go to the compose file's printer. Put your own systems' addresses here.
receivers:
  - name: pager
    webhook_configs:
      - url: http://webhook:9095/
        send_resolved: true
  - name: tickets
    webhook_configs:
      - url: http://webhook:9095/
        send_resolved: true
