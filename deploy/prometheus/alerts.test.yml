# promtool test rules alerts.test.yml
# Each alert is silent before its cause, and fires after it.
rule_files: [alerts.yml]

tests:
  - interval: 1m
    input_series:
      - {series: 'up{job="itt-dispatcher"}', values: 1x9 0x10}
    alert_rule_test:
      - {alertname: IttDown, eval_time: 9m}
      - alertname: IttDown
        eval_time: 13m
        exp_alerts:
          - exp_labels: {severity: critical, job: itt-dispatcher}
            exp_annotations:
              summary: The service does not answer.
              runbook: docs/runbook.md#ittdown

  - interval: 1m
    input_series:
      - {series: 'itt_alive', values: 1x9 0x10}
    alert_rule_test:
      - {alertname: IttLoopStuck, eval_time: 9m}
      - alertname: IttLoopStuck
        eval_time: 12m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: The planning loop is stuck.
              runbook: docs/runbook.md#ittloopstuck

  - interval: 1m
    input_series:
      - {series: 'itt_ready', values: 0 1x8 0x10}
    alert_rule_test:
      - {alertname: IttNoPlan, eval_time: 1m}
      - alertname: IttNoPlan
        eval_time: 13m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: No committed plan covers the present.
              runbook: docs/runbook.md#ittnoplan

  - interval: 1m
    input_series:
      - {series: 'itt_last_commit_timestamp_seconds', values: 60x300}
      - {series: 'itt_period_seconds', values: 14400x300}
    alert_rule_test:
      - {alertname: IttNoCommit, eval_time: 4h10m}
      - alertname: IttNoCommit
        eval_time: 4h20m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: No step has been committed for longer than a period.
              runbook: docs/runbook.md#ittnocommit

  - interval: 1m
    input_series:
      - {series: 'itt_failures_total{work="step"}', values: 0x9 1+1x10}
    alert_rule_test:
      - {alertname: IttWorkFailing, eval_time: 9m}
      - alertname: IttWorkFailing
        eval_time: 11m
        exp_alerts:
          - exp_labels: {severity: critical, work: step}
            exp_annotations:
              summary: The service's own work (step) is failing.
              runbook: docs/runbook.md#ittworkfailing

  - interval: 1m
    input_series:
      - {series: 'itt_publisher_lag_seconds{publisher="mqtt"}', values: 0+60x10}
    alert_rule_test:
      - {alertname: IttPublisherStuck, eval_time: 2m}
      - alertname: IttPublisherStuck
        eval_time: 5m
        exp_alerts:
          - exp_labels: {severity: critical, publisher: mqtt}
            exp_annotations:
              summary: Publisher mqtt has moves that it cannot send.
              runbook: docs/runbook.md#ittpublisherstuck

  - interval: 1m
    input_series:
      - {series: 'itt_late_moves_total{publisher="mqtt"}', values: 0x9 7x10}
    alert_rule_test:
      - {alertname: IttLateMoves, eval_time: 9m}
      - alertname: IttLateMoves
        eval_time: 11m
        exp_alerts:
          - exp_labels: {severity: warning, publisher: mqtt}
            exp_annotations:
              summary: Moves reached publisher mqtt after their start.
              runbook: docs/runbook.md#ittlatemoves

  - interval: 1m
    input_series:
      - {series: 'itt_solve_gap_ratio', values: 0.05x9 0.2x10}
    alert_rule_test:
      - {alertname: IttHighGap, eval_time: 9m}
      - alertname: IttHighGap
        eval_time: 16m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: The last plan may be more than 10% short of the best.
              runbook: docs/runbook.md#itthighgap

  - interval: 1m
    input_series:
      - {series: 'itt_solve_fallback', values: 0x9 1x10}
    alert_rule_test:
      - {alertname: IttFallback, eval_time: 9m}
      - alertname: IttFallback
        eval_time: 11m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: The last step was planned by rule of thumb.
              runbook: docs/runbook.md#ittfallback

  - interval: 1m
    input_series:
      - {series: 'itt_solve_licence_failed', values: 0x9 1x10}
    alert_rule_test:
      - {alertname: IttLicenceFailed, eval_time: 9m}
      - alertname: IttLicenceFailed
        eval_time: 11m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: Gurobi refused, and HiGHS planned the last step.
              runbook: docs/runbook.md#ittlicencefailed

  - interval: 1m
    input_series:
      - {series: 'itt_feed_age_seconds{source="inbox"}', values: 0+60x400}
      - {series: 'itt_feed_age_seconds{source="api"}', values: 90000+60x400}
    alert_rule_test:
      - {alertname: IttStaleFeed, eval_time: 5h}
      - alertname: IttStaleFeed
        eval_time: 6h10m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: No source has brought a file for six hours.
              runbook: docs/runbook.md#ittstalefeed

  - interval: 1m
    input_series:
      - {series: 'itt_source_failures_total{source="tos"}', values: 0 1x8 2+1x10}
    alert_rule_test:
      - {alertname: IttSourceFailing, eval_time: 9m}
      - alertname: IttSourceFailing
        eval_time: 14m
        exp_alerts:
          - exp_labels: {severity: warning, source: tos}
            exp_annotations:
              summary: Source tos keeps failing.
              runbook: docs/runbook.md#ittsourcefailing

  - interval: 1m
    input_series:
      - {series: 'itt_feed_rows_total{result="rejected",source="inbox"}', values: 0x9 3x10}
      - {series: 'itt_feed_rows_total{result="taken",source="inbox"}', values: 0+9x20}
    alert_rule_test:
      - {alertname: IttRowsRejected, eval_time: 9m}
      - alertname: IttRowsRejected
        eval_time: 11m
        exp_alerts:
          - exp_labels: {severity: warning, result: rejected, source: inbox}
            exp_annotations:
              summary: Rows from inbox were rejected.
              runbook: docs/runbook.md#ittrowsrejected

  - interval: 1m
    input_series:
      - {series: 'itt_at_risk_teu', values: 0x9 4x19 0x50}
      - {series: 'itt_missed_teu', values: 0x29 4x50}
    alert_rule_test:
      - {alertname: IttBoxesAtRisk, eval_time: 20m}
      - alertname: IttBoxesAtRisk
        eval_time: 26m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: Boxes will be late unless something changes.
              runbook: docs/runbook.md#ittboxesatrisk
      - {alertname: IttBoxesMissed, eval_time: 29m}
      - alertname: IttBoxesMissed
        eval_time: 31m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: Boxes have missed their due time.
              runbook: docs/runbook.md#ittboxesmissed
      - {alertname: IttBoxesMissed, eval_time: 70m}

  - interval: 1m
    input_series:
      - {series: 'itt_site_refused', values: 0x9 1x10}
    alert_rule_test:
      - {alertname: IttSiteRefused, eval_time: 9m}
      - alertname: IttSiteRefused
        eval_time: 11m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: The site file was refused, and the earlier site is in force.
              runbook: docs/runbook.md#ittsiterefused

  # A poller that tries once an hour fails at minute 60, and succeeds at minute 180. Another fails for a moment.
  - interval: 1m
    input_series:
      - {series: 'itt_source_failures_total{source="hourly"}', values: 0x59 1x59 2x79}
      - {series: 'itt_source_failing{source="hourly"}', values: 0x59 1x119 0x19}
      - {series: 'itt_source_failures_total{source="blip"}', values: 0x168 1x30}
      - {series: 'itt_source_failing{source="blip"}', values: 0x168 1 0x29}
    alert_rule_test:
      - {alertname: IttSourceFailing, eval_time: 59m}
      - alertname: IttSourceFailing
        eval_time: 170m
        exp_alerts:
          - exp_labels: {severity: warning, source: hourly}
            exp_annotations:
              summary: Source hourly keeps failing.
              runbook: docs/runbook.md#ittsourcefailing
      - {alertname: IttSourceFailing, eval_time: 181m}

  # Both were counted before the first scrape.
  - interval: 1m
    input_series:
      - {series: 'process_start_time_seconds', values: 0x40}
      - {series: 'itt_late_moves_total{publisher="mqtt"}', values: 7x40}
      - {series: 'itt_late_moves_total{publisher="outbox"}', values: 0x40}
      - {series: 'itt_feed_rows_total{result="rejected",source="inbox"}', values: 3x40}
      - {series: 'itt_feed_rows_total{result="taken",source="api"}', values: 9x40}
    alert_rule_test:
      - alertname: IttLateMoves
        eval_time: 1m
        exp_alerts:
          - exp_labels: {severity: warning, publisher: mqtt}
            exp_annotations:
              summary: Moves reached publisher mqtt after their start.
              runbook: docs/runbook.md#ittlatemoves
      - alertname: IttRowsRejected
        eval_time: 1m
        exp_alerts:
          - exp_labels: {severity: warning, result: rejected, source: inbox}
            exp_annotations:
              summary: Rows from inbox were rejected.
              runbook: docs/runbook.md#ittrowsrejected
      - {alertname: IttLateMoves, eval_time: 31m}
      - {alertname: IttRowsRejected, eval_time: 31m}

  - interval: 1m
    input_series:
      - {series: 'itt_silent_resources', values: 0x9 2x9 0x9}
      - {series: 'itt_short_trains', values: 0x9 1x9 0x9}
    alert_rule_test:
      - {alertname: IttSilentResources, eval_time: 12m}
      - alertname: IttSilentResources
        eval_time: 16m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: Crews have stopped reporting, and their moves are assumed to be made.
              runbook: docs/runbook.md#ittsilentresources
      - alertname: IttShortTrain
        eval_time: 13m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: A train that is being loaded will not reach its minimum.
              runbook: docs/runbook.md#ittshorttrain
      - {alertname: IttShortTrain, eval_time: 21m}
