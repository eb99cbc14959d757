# What the control room acts on. docs/monitoring.md has the runbook.
groups:
  - name: streamwind-wind
    rules:
      # Each station's level as last seen live. While its worker is away or working through a
      # backlog, the old level stands: a restart in a storm sends no all-clear, and a storm that
      # is over pages nobody. A network that no worker has held for six hours is forgotten.
      - record: station:streamwind_alert_level:live
        expr: |
          max by (network, station) (
            streamwind_alert_level and ignoring (station) streamwind_backfill == 0
          )
          or (
            station:streamwind_alert_level:live
            unless on (network) streamwind_backfill == 0
            and on (network) last_over_time(streamwind_network_up[6h])
          )

      # Each holds at the levels above its own, so that a rise is never sent as a resolution.
      - alert: CutOutWatch
        expr: station:streamwind_alert_level:live >= 2
        labels: {severity: ticket}
        annotations:
          summary: "{{ $labels.station }} may reach cut-out within three hours"
          runbook: Keep the station in view on the Operations dashboard.

      - alert: CutOutWarning
        expr: station:streamwind_alert_level:live >= 3
        labels: {severity: page}
        annotations:
          summary: "{{ $labels.station }} is likely to reach cut-out within three hours"
          runbook: Start the site's high-wind procedure and plan for the loss of its output.

      - alert: CutOutReached
        expr: station:streamwind_alert_level:live == 4
        labels: {severity: page}
        annotations:
          summary: "The wind at {{ $labels.station }} has reached cut-out"
          runbook: Confirm that the turbines have stopped.

      # Measured against the network's own clock, so that a dead feed is one alert and not hundreds.
      - alert: StationSilent
        expr: |
          max by (network, station) (
            streamwind_data_age_seconds
            - ignoring (station) group_left () (
              timestamp(streamwind_last_forecast_timestamp_seconds)
              - streamwind_last_forecast_timestamp_seconds
            )
            and ignoring (station) streamwind_backfill == 0
          ) > 2.5 * 3600
        labels: {severity: ticket}
        annotations:
          summary: "{{ $labels.station }} has given no usable reading for three hours or more"
          runbook: Check the sensor and its link, and look for its records among the dead letters.

      # Late, or without a forecast two hours after it was taken up; unless it is catching up, which
      # is to close several hours in 15 minutes or to wait its turn in a backlog that shrinks.
      - alert: ForecastsStalled
        expr: |
          (
            time() - max by (network) (max_over_time(streamwind_last_forecast_timestamp_seconds[15m]))
            > 2 * 3600
            or
            max by (network) (streamwind_network_up offset 2h)
            and on (network) streamwind_network_up
            unless on (network) last_over_time(streamwind_last_forecast_timestamp_seconds[15m])
          )
          unless on (network) (
            max by (network) (max_over_time(streamwind_last_forecast_timestamp_seconds[15m]))
            - min by (network) (min_over_time(streamwind_last_forecast_timestamp_seconds[15m]))
            > 3600
            or
            streamwind_backfill == 1 and on (instance) delta(streamwind_consumer_lag_records[10m]) < 0
          )
        for: 5m
        labels: {severity: page}
        annotations:
          summary: "Network {{ $labels.network }} has no forecast from the last two hours"
          runbook: Watch the wind by other means, then check the feed and the worker's log.
