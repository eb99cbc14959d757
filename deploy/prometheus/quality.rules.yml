# Whether the forecasts deserve trust. docs/monitoring.md has the runbook.
groups:
  - name: streamwind-quality
    rules:
      # Means over stations and the first three horizons, since a week holds few independent cases
      # of the longer ones. A station counts once 100 of its 168 hours are scored.
      - record: model:streamwind_rolling_crps:avg
        expr: |
          avg by (network, model) (
            streamwind_rolling_crps
            and streamwind_rolling_cases{horizon!~"6|12|24|48"} >= 100
          )

      - record: model:streamwind_rolling_coverage_ratio:avg
        expr: |
          avg by (network, model) (
            streamwind_rolling_coverage_ratio{model!="persistence"}
            and streamwind_rolling_cases{horizon!~"6|12|24|48"} >= 100
          )

      - record: model:streamwind_rolling_tail_exceedance_ratio:avg
        expr: |
          avg by (network, model) (
            streamwind_rolling_tail_exceedance_ratio{model!="persistence"}
            and streamwind_rolling_cases{horizon!~"6|12|24|48"} >= 100
          )

      - alert: SkillWorseThanPersistence
        expr: |
          model:streamwind_rolling_crps:avg
          / ignoring (model) group_left model:streamwind_rolling_crps:avg{model="persistence"}
          > 1.05
        for: 6h
        labels: {severity: ticket}
        annotations:
          summary: "The CRPS of {{ $labels.model }} is {{ $value | printf \"%.2f\" }} times that of persistence"
          runbook: Find the stations at fault on the Forecast quality dashboard.

      - alert: Miscalibrated
        expr: |
          model:streamwind_rolling_coverage_ratio:avg < 0.8
          or model:streamwind_rolling_coverage_ratio:avg > 0.97
        for: 6h
        labels: {severity: ticket}
        annotations:
          summary: "The 90% intervals of {{ $labels.model }} cover {{ $value | humanizePercentage }} of the wind"
          runbook: Read the model's probabilities with care, and look for a changed or faulty sensor.

      - alert: TailTooLight
        expr: model:streamwind_rolling_tail_exceedance_ratio:avg > 0.04
        for: 6h
        labels: {severity: ticket}
        annotations:
          summary: "The wind passes the 99% quantile of {{ $labels.model }} {{ $value | humanizePercentage }} of the time"
          runbook: Treat a watch as a warning until this ends, if the model is the one that alerts.

      - alert: SkillDrifted
        expr: |
          sum by (network, model) (increase(streamwind_skill_drifts_total{direction="worse"}[6h])) > 0
        labels: {severity: ticket}
        annotations:
          summary: "The skill of {{ $labels.model }} against persistence has dropped"
          runbook: Ask what changed in the last days, such as the weather, a sensor or a unit.

      - alert: RefitsFallingBack
        expr: |
          sum by (network, model, stage) (increase(streamwind_refit_fallbacks_total[6h]))
          / sum by (network, model, stage) (increase(streamwind_refit_duration_seconds_count[6h]))
          > 0.25
        for: 3h
        labels: {severity: ticket}
        annotations:
          summary: "{{ $value | humanizePercentage }} of the refits of {{ $labels.model }}, stage {{ $labels.stage }}, fall back"
          runbook: Look for stuck or silent sensors, and report it if there are none.

      # Both outlast a restart or a backlog, during which the gauges are missing or old.
      - alert: GuidanceBad
        expr: |
          count by (network) (max by (network, station) (streamwind_guidance_trust_ratio) < 0.5)
          unless on (network) (streamwind_backfill == 1 or min by (network) (streamwind_stale) == 1)
        keep_firing_for: 2h
        labels: {severity: ticket}
        annotations:
          summary: "The guidance has gone bad at {{ $value }} of the stations of {{ $labels.network }}"
          runbook: Forecasts already trust it less. Check the feed's units, height, positions and times, and the sensors.

      # A daily run that comes six hours late is 30 hours old when the next arrives. After a week
      # with no run, guidance is taken to have been turned off.
      - alert: GuidanceStale
        expr: |
          max by (network) (streamwind_guidance_age_seconds > 36 * 3600 < 7 * 86400) / 3600
          unless on (network) (streamwind_backfill == 1 or min by (network) (streamwind_stale) == 1)
        keep_firing_for: 2h
        labels: {severity: ticket}
        annotations:
          summary: 'The newest run for a station of {{ $labels.network }} is {{ $value | printf "%.0f" }} hours old'
          runbook: Forecasts fall back on observations. Check what fetches the runs, and look for them among the dead letters.
