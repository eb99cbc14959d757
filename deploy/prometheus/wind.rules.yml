# What the control room acts on. docs/monitoring.md has the runbook.
groups:
  - name: streamwind-wind
    interval: 3s
    rules:
      # Networks whose gauges tell of the present: caught up, and on wind that isn't stale.
      - record: network:streamwind_live:info
        expr: |
          group by (network) (
            streamwind_backfill == 0 unless min without (station) (streamwind_stale) == 1
          )

      # For the others, what was last seen live stands: a restart in a storm sends no all-clear,
      # and a storm that is over pages nobody. Six hours without a worker, and one is forgotten.
      - record: network:streamwind_held:info
        expr: |
          group by (network) (last_over_time(streamwind_network_up[6h]))
          unless network:streamwind_live:info

      # The stations of live networks, each with its farm if it has one.
      - record: station:streamwind_live:info
        expr: |
          (streamwind_farm_station_info or ignoring (farm) streamwind_alert_level * 0 + 1)
          and ignoring (station, farm) streamwind_backfill == 0
          and on (network) network:streamwind_live:info

      - record: station_farm:streamwind_alert_level:live
        expr: |
          max by (network, station, farm) (
            station:streamwind_live:info * ignoring (farm) group_left () streamwind_alert_level
            unless ignoring (farm) streamwind_stale == 1
          )
          or on (network, station) (
            station_farm:streamwind_alert_level:live and on (network) network:streamwind_held:info
            or station_farm:streamwind_alert_level:live and on (network, station) streamwind_stale == 1
          )

      - record: station:streamwind_alert_level:live
        expr: max by (network, station) (station_farm:streamwind_alert_level:live)

      # Each holds at the levels above its own, so that a rise is never sent as a resolution.
      - alert: CutOutWatch
        expr: station_farm:streamwind_alert_level:live >= 2
        labels: {severity: ticket}
        annotations:
          summary: "{{ $labels.station }} may reach cut-out within three hours"
          runbook: Keep the station in view on the Operations dashboard.
          # As labels, these figures would make a new alert at each change.
          description: &figures |-
            {{ $at := printf "{network=%q,station=%q}" $labels.network $labels.station -}}
            {{ with query (print "streamwind_station_info" $at) }}{{ . | first | label "name" }}{{ else }}{{ $labels.station }}{{ end -}}
            {{ with $labels.farm }}, farm {{ . }}{{ end }}, network {{ $labels.network }}.
            {{- with query (print "100 * streamwind_alert_probability" $at) }} Chance of cut-out within three hours: {{ . | first | value | printf "%.0f" }}%.{{ end -}}
            {{ with query (print "streamwind_alert_speed_meters_per_second" $at) }} Wind: {{ . | first | value | printf "%.1f" }} m/s.{{ end -}}
            {{ with query (print "streamwind_limit_meters_per_second" $at) }} Limit: {{ . | first | value | printf "%.1f" }} m/s.{{ end -}}
            {{ with query (print "streamwind_alert_expected_megawatts" $at) }} At risk{{ if $labels.farm }} in the farm{{ end }}: {{ . | first | value | printf "%.1f" }} MW expected{{ range query (print "max(streamwind_alert_p90_megawatts" $at ")") }}, {{ . | value | printf "%.1f" }} MW at the 90% quantile{{ end }}.{{ end -}}
            {{ with query (print "streamwind_alert_timestamp_seconds" $at) }} As of {{ . | first | value | humanizeTimestamp | reReplaceAll ":\\d\\d \\+0000" "" }}.{{ else }} The worker gives no figures now; this is the last level seen live.{{ end }}

      - alert: CutOutWarning
        expr: station_farm:streamwind_alert_level:live >= 3
        labels: {severity: page}
        annotations:
          summary: "{{ $labels.station }} is likely to reach cut-out within three hours"
          runbook: Start the site's high-wind procedure and plan for the loss of its output.
          description: *figures

      - alert: CutOutReached
        expr: station_farm:streamwind_alert_level:live == 4
        labels: {severity: page}
        annotations:
          summary: "The wind at {{ $labels.station }} has reached cut-out"
          runbook: Confirm that the turbines have stopped.
          description: *figures

      # The chance grows with the horizon, so the highest is that of the longest. A restarted worker
      # gives three hours alone until an hour closes, and meanwhile the last outlook stands.
      - record: station_farm:streamwind_cut_out_probability:day
        expr: |
          max by (network, station, farm) (
            station:streamwind_live:info * ignoring (farm) group_left ()
            max without (horizon) (streamwind_cut_out_probability{horizon!="48"})
            and ignoring (farm, horizon) streamwind_cut_out_probability{horizon!="3"}
          )
          or on (network, station) (
            station_farm:streamwind_cut_out_probability:day
            and on (network, station) station:streamwind_alert_level:live
          )

      # As with the levels, it ends at half the chance that raised it.
      - alert: StormExpected
        expr: |
          100 * station_farm:streamwind_cut_out_probability:day >= 50
          or 100 * station_farm:streamwind_cut_out_probability:day >= 25
          and on (network, station) ALERTS{alertname="StormExpected"}
        labels: {severity: ticket}
        annotations:
          summary: '{{ $labels.station }} may reach cut-out within 24 hours, with a chance of {{ $value | printf "%.0f" }}%'
          runbook: See when on the Operations dashboard's outlook, and plan work and output around it.

      # Measured against the network's own clock, so that a dead feed is one alert and not hundreds.
      - record: station:streamwind_silence_seconds:live
        expr: |
          max by (network, station) (
            streamwind_data_age_seconds
            - ignoring (station) group_left () (
              timestamp(streamwind_last_forecast_timestamp_seconds)
              - streamwind_last_forecast_timestamp_seconds
            )
            and ignoring (station) streamwind_backfill == 0
            and on (network) network:streamwind_live:info
          )
          or station:streamwind_silence_seconds:live and on (network) network:streamwind_held:info

      - alert: StationSilent
        expr: station:streamwind_silence_seconds:live > 2.5 * 3600
        labels: {severity: ticket}
        annotations:
          summary: "{{ $labels.station }} has given no usable reading for three hours or more"
          runbook: Check the sensor and its link, and look for its records among the dead letters.

      # Late, stale, or without a forecast two hours after it was taken up; unless it is catching up,
      # which is to close several hours in 15 minutes or to wait its turn in a backlog that shrinks.
      - alert: ForecastsStalled
        expr: |
          (
            time() - max by (network) (max_over_time(streamwind_last_forecast_timestamp_seconds[15m]))
            > 2 * 3600
            or
            min by (network) (streamwind_stale) == 1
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
