rule_files: [quality.rules.yml]
evaluation_interval: 1m

tests:
  - name: a model that trails persistence for six hours is reported, once it has enough cases
    interval: 1m
    input_series:
      - {series: 'streamwind_rolling_crps{network="n",model="persistence"}', values: 1x400}
      - {series: 'streamwind_rolling_crps{network="n",model="worse"}', values: 1.2x400}
      - {series: 'streamwind_rolling_crps{network="n",model="level"}', values: 1.02x400}
      - {series: 'streamwind_rolling_crps{network="n",model="new"}', values: 2x400}
      - {series: 'streamwind_rolling_cases{network="n",model="persistence"}', values: 168x400}
      - {series: 'streamwind_rolling_cases{network="n",model="worse"}', values: 168x400}
      - {series: 'streamwind_rolling_cases{network="n",model="level"}', values: 168x400}
      - {series: 'streamwind_rolling_cases{network="n",model="new"}', values: 20x400}
    alert_rule_test:
      - {eval_time: 5h, alertname: SkillWorseThanPersistence}
      - eval_time: 6h5m
        alertname: SkillWorseThanPersistence
        exp_alerts:
          - exp_labels: {network: "n", model: worse, severity: ticket}
            exp_annotations:
              summary: The CRPS of worse is 1.20 times that of persistence
              runbook: Find the stations at fault on the Forecast quality dashboard.

  - name: intervals too narrow or too wide, and a tail too light, are reported
    interval: 1m
    input_series:
      - {series: 'streamwind_rolling_coverage_ratio{network="n",model="narrow"}', values: 0.7x400}
      - {series: 'streamwind_rolling_coverage_ratio{network="n",model="wide"}', values: 0.99x400}
      - {series: 'streamwind_rolling_coverage_ratio{network="n",model="right"}', values: 0.88x400}
      - {series: 'streamwind_rolling_tail_exceedance_ratio{network="n",model="narrow"}', values: 0.08x400}
      - {series: 'streamwind_rolling_tail_exceedance_ratio{network="n",model="right"}', values: 0.02x400}
      - {series: 'streamwind_rolling_cases{network="n",model="narrow"}', values: 168x400}
      - {series: 'streamwind_rolling_cases{network="n",model="wide"}', values: 168x400}
      - {series: 'streamwind_rolling_cases{network="n",model="right"}', values: 168x400}
    alert_rule_test:
      - eval_time: 6h5m
        alertname: Miscalibrated
        exp_alerts:
          - exp_labels: {network: "n", model: narrow, severity: ticket}
            exp_annotations:
              summary: The 90% intervals of narrow cover 70% of the wind
              runbook: &care Read the model's probabilities with care, and look for a changed or faulty sensor.
          - exp_labels: {network: "n", model: wide, severity: ticket}
            exp_annotations:
              summary: The 90% intervals of wide cover 99% of the wind
              runbook: *care
      - eval_time: 6h5m
        alertname: TailTooLight
        exp_alerts:
          - exp_labels: {network: "n", model: narrow, severity: ticket}
            exp_annotations:
              summary: The wind passes the 99% quantile of narrow 8% of the time
              runbook: Treat a watch as a warning until this ends, if the model is the one that alerts.

  - name: only a drift for the worse is reported, and for six hours
    interval: 1m
    input_series:
      - {series: 'streamwind_skill_drifts_total{network="n",model="a",direction="worse"}', values: 0+0x9 1x400}
      - {series: 'streamwind_skill_drifts_total{network="n",model="b",direction="better"}', values: 0+0x9 1x400}
    alert_rule_test:
      - eval_time: 1h
        alertname: SkillDrifted
        exp_alerts:
          - exp_labels: {network: "n", model: a, severity: ticket}
            exp_annotations:
              summary: The skill of a against persistence has dropped
              runbook: Ask what changed in the last days, such as the weather, a sensor or a unit.
      - {eval_time: 6h30m, alertname: SkillDrifted}

  - name: frequent fallbacks are reported and rare ones are not
    interval: 1m
    input_series:
      - {series: 'streamwind_refit_duration_seconds_count{network="n",model="a",stage="tail"}', values: 0+100x200}
      - {series: 'streamwind_refit_duration_seconds_count{network="n",model="a",stage="body"}', values: 0+100x200}
      - {series: 'streamwind_refit_fallbacks_total{network="n",model="a",stage="tail"}', values: 0+50x200}
      - {series: 'streamwind_refit_fallbacks_total{network="n",model="a",stage="body"}', values: 0+5x200}
    alert_rule_test:
      - eval_time: 3h10m
        alertname: RefitsFallingBack
        exp_alerts:
          - exp_labels: {network: "n", model: a, stage: tail, severity: ticket}
            exp_annotations:
              summary: 50% of the refits of a, stage tail, fall back
              runbook: Look for stuck or silent sensors, and report it if there are none.

  - name: guidance that has gone bad is one ticket, which outlasts a restart and ignores a backlog
    interval: 1m
    input_series:
      - {series: 'streamwind_guidance_trust_ratio{network="n",station="BID"}', values: 1 0.2 stale _x60 0.2 1x200}
      - {series: 'streamwind_guidance_trust_ratio{network="n",station="FOR"}', values: 0.9x260}
      - {series: 'streamwind_guidance_trust_ratio{network="behind",station="BID"}', values: 0+0x260}
      - {series: 'streamwind_backfill{network="behind"}', values: 1x260}
    alert_rule_test:
      - {eval_time: 0m, alertname: GuidanceBad}
      - eval_time: 50m
        alertname: GuidanceBad
        exp_alerts:
          - exp_labels: {network: "n", severity: ticket}
            exp_annotations:
              summary: The guidance has gone bad at 1 of the stations of n
              runbook: Forecasts already trust it less. Check the feed's units, height, positions and times, and the sensors.
      - {eval_time: 4h, alertname: GuidanceBad}

  - name: guidance is stale after a day and a half, and taken as turned off after a week
    interval: 1m
    input_series:
      - {series: 'streamwind_guidance_age_seconds{network="n",station="BID"}', values: "133200"}
      - {series: 'streamwind_guidance_age_seconds{network="daily",station="BID"}', values: "108000"}
      - {series: 'streamwind_guidance_age_seconds{network="off",station="BID"}', values: "700000"}
    alert_rule_test:
      - eval_time: 1m
        alertname: GuidanceStale
        exp_alerts:
          - exp_labels: {network: "n", severity: ticket}
            exp_annotations:
              summary: The newest run for a station of n is 37 hours old
              runbook: Forecasts fall back on observations. Check what fetches the runs, and look for them among the dead letters.
