rule_files: [wind.rules.yml]
evaluation_interval: 1m

tests:
  - name: each level raises its own alert and keeps those below it
    interval: 1m
    input_series:
      - {series: 'streamwind_network_up{network="n"}', values: 1x10}
      - {series: 'streamwind_backfill{network="n"}', values: 0+0x10}
      - {series: 'streamwind_alert_level{network="n",station="BID"}', values: 0 1 2 3 4 0}
      - {series: 'streamwind_alert_level{network="n",station="FOR"}', values: 0+0x10}
    alert_rule_test:
      - {eval_time: 1m, alertname: CutOutWatch}
      - eval_time: 2m
        alertname: CutOutWatch
        exp_alerts:
          - exp_labels: {network: "n", station: BID, severity: ticket}
            exp_annotations:
              summary: BID may reach cut-out within three hours
              runbook: Keep the station in view on the Operations dashboard.
              description: &bare BID, network n. The worker gives no figures now; this is the last level seen live.
      - {eval_time: 2m, alertname: CutOutWarning}
      - eval_time: 3m
        alertname: CutOutWarning
        exp_alerts: &warning
          - exp_labels: {network: "n", station: BID, severity: page}
            exp_annotations:
              summary: BID is likely to reach cut-out within three hours
              runbook: Start the site's high-wind procedure and plan for the loss of its output.
              description: *bare
      - {eval_time: 3m, alertname: CutOutReached}
      - {eval_time: 4m, alertname: CutOutWarning, exp_alerts: *warning}
      - eval_time: 4m
        alertname: CutOutReached
        exp_alerts:
          - exp_labels: {network: "n", station: BID, severity: page}
            exp_annotations:
              summary: The wind at BID has reached cut-out
              runbook: Confirm that the turbines have stopped.
              description: *bare
      - {eval_time: 5m, alertname: CutOutWatch}
      - {eval_time: 5m, alertname: CutOutWarning}
      - {eval_time: 5m, alertname: CutOutReached}

  - name: a storm in a backlog pages only if it still blows on catching up
    interval: 1m
    input_series:
      - {series: 'streamwind_network_up{network="n"}', values: 1x10}
      - {series: 'streamwind_backfill{network="n"}', values: 1 1 1 0}
      - {series: 'streamwind_alert_level{network="n",station="BID"}', values: 0 3 3 3}
      - {series: 'streamwind_alert_level{network="n",station="FOR"}', values: 3 4 4 0}
    alert_rule_test:
      - {eval_time: 2m, alertname: CutOutWatch}
      - {eval_time: 2m, alertname: CutOutWarning}
      - {eval_time: 2m, alertname: CutOutReached}
      - {eval_time: 3m, alertname: CutOutWarning, exp_alerts: *warning}

  - name: a warning stands while its worker is dead and while another catches up
    interval: 1m
    input_series:
      - {series: 'streamwind_network_up{network="n",instance="a"}', values: 1 1 stale}
      - {series: 'streamwind_backfill{network="n",instance="a"}', values: 0 0 stale}
      - {series: 'streamwind_alert_level{network="n",station="BID",instance="a"}', values: 3 3 stale}
      - {series: 'streamwind_network_up{network="n",instance="b"}', values: _x30 1 1 1 1}
      - {series: 'streamwind_backfill{network="n",instance="b"}', values: _x30 1 1 0 0}
      - {series: 'streamwind_alert_level{network="n",station="BID",instance="b"}', values: _x30 3 0 3 0}
    alert_rule_test:
      - {eval_time: 29m, alertname: CutOutWarning, exp_alerts: *warning}
      - {eval_time: 31m, alertname: CutOutWarning, exp_alerts: *warning}
      - {eval_time: 32m, alertname: CutOutWarning, exp_alerts: *warning}
      - {eval_time: 33m, alertname: CutOutWarning}

  - name: a removed station is forgotten at once, and a removed network after six hours
    interval: 1m
    input_series:
      - {series: 'streamwind_network_up{network="n"}', values: 1 1 stale}
      - {series: 'streamwind_backfill{network="n"}', values: 0 0 stale}
      - {series: 'streamwind_alert_level{network="n",station="BID"}', values: 3 3 stale}
      - {series: 'streamwind_alert_level{network="n",station="FOR"}', values: 3 stale}
    alert_rule_test:
      - {eval_time: 1m, alertname: CutOutWarning, exp_alerts: *warning}
      - {eval_time: 5h, alertname: CutOutWarning, exp_alerts: *warning}
      - {eval_time: 6h5m, alertname: CutOutWarning}

  - name: a page gives its farm and figures, and keeps the farm while its worker is away
    interval: 1m
    input_series:
      - {series: 'streamwind_network_up{network="n"}', values: 1 stale}
      - {series: 'streamwind_backfill{network="n"}', values: 0 stale}
      - {series: 'streamwind_alert_level{network="n",station="T1"}', values: 3 stale}
      - {series: 'streamwind_farm_station_info{network="n",station="T1",farm="Ridge"}', values: 1 stale}
      - {series: 'streamwind_station_info{network="n",station="T1",name="North 1"}', values: 1 stale}
      - {series: 'streamwind_limit_meters_per_second{network="n",station="T1"}', values: 22.46 stale}
      - {series: 'streamwind_alert_probability{network="n",station="T1"}', values: 0.417 stale}
      - {series: 'streamwind_alert_speed_meters_per_second{network="n",station="T1"}', values: 20.14 stale}
      - {series: 'streamwind_alert_expected_megawatts{network="n",station="T1"}', values: 3.21 stale}
      - {series: 'streamwind_alert_p90_megawatts{network="n",station="T1"}', values: 8.2 stale}
      - {series: 'streamwind_alert_timestamp_seconds{network="n",station="T1"}', values: 1418328600 stale}
    alert_rule_test:
      - eval_time: 0m
        alertname: CutOutWarning
        exp_alerts:
          - exp_labels: {network: "n", farm: Ridge, station: T1, severity: page}
            exp_annotations:
              summary: T1 is likely to reach cut-out within three hours
              runbook: Start the site's high-wind procedure and plan for the loss of its output.
              description: >-
                North 1, farm Ridge, network n. Chance of cut-out within three hours: 42%.
                Wind: 20.1 m/s. Limit: 22.5 m/s. At risk in the farm: 3.2 MW expected,
                8.2 MW at the 90% quantile. As of 2014-12-11 20:10 UTC.
    promql_expr_test:
      - expr: count by (farm) (ALERTS{alertname="CutOutWarning"})
        eval_time: 30m
        exp_samples: [{labels: '{farm="Ridge"}', value: 1}]

  - name: stale wind neither starts a page nor ends one
    interval: 1m
    input_series:
      - {series: 'streamwind_network_up{network="n"}', values: 1x10}
      - {series: 'streamwind_backfill{network="n"}', values: 0+0x10}
      - {series: 'streamwind_stale{network="n",station="BID"}', values: 0 1 1 1 0}
      - {series: 'streamwind_stale{network="n",station="FOR"}', values: 1 1 1 0 0}
      - {series: 'streamwind_alert_level{network="n",station="BID"}', values: 3 3 0 0 0}
      - {series: 'streamwind_alert_level{network="n",station="FOR"}', values: 4 4 4 0 0}
    alert_rule_test:
      - {eval_time: 0m, alertname: CutOutWarning, exp_alerts: *warning}
      - {eval_time: 2m, alertname: CutOutWarning, exp_alerts: *warning}
      - {eval_time: 3m, alertname: CutOutWarning, exp_alerts: *warning}
      - {eval_time: 4m, alertname: CutOutWarning}

  - name: a storm is expected from an even chance within a day, across a restart, down to half of it
    interval: 1m
    input_series:
      - {series: 'streamwind_network_up{network="n"}', values: 1x10}
      - {series: 'streamwind_backfill{network="n"}', values: 1 0+0x10}
      - {series: 'streamwind_alert_level{network="n",station="BID"}', values: 0+0x10}
      - {series: 'streamwind_cut_out_probability{network="n",station="BID",horizon="3"}', values: 0+0x10}
      - {series: 'streamwind_cut_out_probability{network="n",station="BID",horizon="24"}', values: 0.9 0.4 0.6 stale _ 0.3 0.2}
      - {series: 'streamwind_cut_out_probability{network="n",station="BID",horizon="48"}', values: 1 1 1 stale _ 1 1}
    alert_rule_test:
      - {eval_time: 0m, alertname: StormExpected}
      - {eval_time: 1m, alertname: StormExpected}
      - eval_time: 4m
        alertname: StormExpected
        exp_alerts:
          - exp_labels: {network: "n", station: BID, severity: ticket}
            exp_annotations:
              summary: BID may reach cut-out within 24 hours, with a chance of 60%
              runbook: See when on the Operations dashboard's outlook, and plan work and output around it.
      - {eval_time: 6m, alertname: StormExpected}
    promql_expr_test:
      - expr: count(ALERTS{alertname="StormExpected"})
        eval_time: 5m
        exp_samples: [{labels: "{}", value: 1}]

  # The newest forecast is ten hours old at the start, and no hour closes.
  - name: a station is silent when it is three hours behind its network, outside a backlog
    interval: 1m
    input_series:
      - {series: 'streamwind_last_forecast_timestamp_seconds{network="n"}', values: -36000x10}
      - {series: 'streamwind_backfill{network="n"}', values: 1 0+0x10}
      - {series: 'streamwind_data_age_seconds{network="n",station="BID"}', values: 46800+60x10}
      - {series: 'streamwind_data_age_seconds{network="n",station="FOR"}', values: 43200+60x10}
    alert_rule_test:
      - {eval_time: 0m, alertname: StationSilent}
      - eval_time: 5m
        alertname: StationSilent
        exp_alerts: &silent
          - exp_labels: {network: "n", station: BID, severity: ticket}
            exp_annotations:
              summary: BID has given no usable reading for three hours or more
              runbook: Check the sensor and its link, and look for its records among the dead letters.

  - name: a backlog neither ends a silent station's ticket nor opens one for a gap long past
    interval: 1m
    input_series:
      - {series: 'streamwind_network_up{network="n"}', values: 1x10}
      - {series: 'streamwind_last_forecast_timestamp_seconds{network="n"}', values: 0+60x10}
      - {series: 'streamwind_backfill{network="n"}', values: 0 1 0 0 0}
      - {series: 'streamwind_stale{network="n",station="BID"}', values: 0 0 1 1 0}
      - {series: 'streamwind_data_age_seconds{network="n",station="BID"}', values: 20000 0 0 0 0}
      - {series: 'streamwind_data_age_seconds{network="n",station="FOR"}', values: 0 20000 20000 0 0}
    alert_rule_test:
      - {eval_time: 1m, alertname: StationSilent, exp_alerts: *silent}
      - {eval_time: 2m, alertname: StationSilent, exp_alerts: *silent}
      - {eval_time: 4m, alertname: StationSilent}

  - name: forecasts stall two hours after the last, unless a backlog is being worked through
    interval: 1m
    input_series:
      - {series: 'streamwind_last_forecast_timestamp_seconds{network="n"}', values: 0+0x130}
      - {series: 'streamwind_last_forecast_timestamp_seconds{network="live"}', values: 0+0x69 3600x60}
      - {series: 'streamwind_last_forecast_timestamp_seconds{network="backlog"}', values: -9000000+3600x130}
    alert_rule_test:
      - {eval_time: 2h, alertname: ForecastsStalled}
      - eval_time: 2h10m
        alertname: ForecastsStalled
        exp_alerts: &stalled
          - exp_labels: {network: "n", severity: page}
            exp_annotations:
              summary: Network n has no forecast from the last two hours
              runbook: Watch the wind by other means, then check the feed and the worker's log.

  - name: a network that waits its turn in a backlog has stalled only if the backlog has
    interval: 1m
    input_series:
      - {series: 'streamwind_last_forecast_timestamp_seconds{network="n",instance="a"}', values: -36000x60}
      - {series: 'streamwind_backfill{network="n",instance="a"}', values: 1x60}
      - {series: 'streamwind_consumer_lag_records{partition="0",instance="a"}', values: 9000-100x30 6000x30}
    alert_rule_test:
      - {eval_time: 30m, alertname: ForecastsStalled}
      - {eval_time: 50m, alertname: ForecastsStalled, exp_alerts: *stalled}

  - name: a steady feed that runs hours late has stalled too
    interval: 1m
    input_series:
      - {series: 'streamwind_last_forecast_timestamp_seconds{network="n"}', values: -18000x59 -14400x59}
    alert_rule_test:
      - {eval_time: 62m, alertname: ForecastsStalled, exp_alerts: *stalled}

  - name: a feed too stale to page pages as stalled, even within the two hours
    interval: 1m
    input_series:
      - {series: 'streamwind_last_forecast_timestamp_seconds{network="n"}', values: -3600x10}
      - {series: 'streamwind_stale{network="n",station="BID"}', values: 1x10}
    alert_rule_test:
      - {eval_time: 6m, alertname: ForecastsStalled, exp_alerts: *stalled}

  - name: a network that never gets a reading stalls after two hours
    interval: 1m
    input_series:
      - {series: 'streamwind_network_up{network="n"}', values: 1x130}
    alert_rule_test:
      - {eval_time: 2h, alertname: ForecastsStalled}
      - {eval_time: 2h10m, alertname: ForecastsStalled, exp_alerts: *stalled}
