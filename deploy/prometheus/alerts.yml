groups:
  - name: itt-dispatcher
    rules:
      - alert: IttDown
        expr: up{job="itt-dispatcher"} == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: The service does not answer.
          runbook: docs/runbook.md#ittdown

      - alert: IttLoopStuck
        expr: itt_alive == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: The planning loop is stuck.
          runbook: docs/runbook.md#ittloopstuck

      - alert: IttNoPlan
        expr: itt_ready == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: No committed plan covers the present.
          runbook: docs/runbook.md#ittnoplan

      - alert: IttNoCommit
        expr: time() - (itt_last_commit_timestamp_seconds > 0) > itt_period_seconds + 900
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: No step has been committed for longer than a period.
          runbook: docs/runbook.md#ittnocommit

      - alert: IttWorkFailing
        expr: increase(itt_failures_total[10m]) > 0
        labels: {severity: critical}
        annotations:
          summary: The service's own work ({{ $labels.work }}) is failing.
          runbook: docs/runbook.md#ittworkfailing

      - alert: IttPublisherStuck
        expr: itt_publisher_lag_seconds > 120
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: Publisher {{ $labels.publisher }} has moves that it cannot send.
          runbook: docs/runbook.md#ittpublisherstuck

      - alert: IttLateMoves
        # increase() misses what was counted between a start and the first scrape, as a publisher caught up.
        expr: >-
          increase(itt_late_moves_total[30m]) > 0
          or (itt_late_moves_total > 0 and on (job, instance) time() - process_start_time_seconds < 1800)
        labels: {severity: warning}
        annotations:
          summary: Moves reached publisher {{ $labels.publisher }} after their start.
          runbook: docs/runbook.md#ittlatemoves

      - alert: IttHighGap
        expr: itt_solve_gap_ratio > 0.1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: The last plan may be more than 10% short of the best.
          runbook: docs/runbook.md#itthighgap

      - alert: IttFallback
        expr: itt_solve_fallback == 1
        labels: {severity: warning}
        annotations:
          summary: The last step was planned by rule of thumb.
          runbook: docs/runbook.md#ittfallback

      - alert: IttLicenceFailed
        expr: itt_solve_licence_failed == 1
        labels: {severity: warning}
        annotations:
          summary: Gurobi refused, and HiGHS planned the last step.
          runbook: docs/runbook.md#ittlicencefailed

      - alert: IttStaleFeed
        expr: min without (source) (itt_feed_age_seconds) > 6 * 3600
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: No source has brought a file for six hours.
          runbook: docs/runbook.md#ittstalefeed

      - alert: IttSourceFailing
        # The gauge finds a source that tries seldom, and the counter one that fails now and then.
        expr: itt_source_failing == 1 or increase(itt_source_failures_total[30m]) > 2
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: Source {{ $labels.source }} keeps failing.
          runbook: docs/runbook.md#ittsourcefailing

      - alert: IttBoxesAtRisk
        expr: itt_at_risk_teu > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: Boxes will be late unless something changes.
          runbook: docs/runbook.md#ittboxesatrisk

      - alert: IttBoxesMissed
        expr: delta(itt_missed_teu[30m]) > 0
        labels: {severity: warning}
        annotations:
          summary: Boxes have missed their due time.
          runbook: docs/runbook.md#ittboxesmissed

      - alert: IttRowsRejected
        expr: >-
          increase(itt_feed_rows_total{result="rejected"}[30m]) > 0
          or (itt_feed_rows_total{result="rejected"} > 0 and on (job, instance) time() - process_start_time_seconds < 1800)
        labels: {severity: warning}
        annotations:
          summary: Rows from {{ $labels.source }} were rejected.
          runbook: docs/runbook.md#ittrowsrejected

      - alert: IttSiteRefused
        expr: itt_site_refused == 1
        labels: {severity: warning}
        annotations:
          summary: The site file was refused, and the earlier site is in force.
          runbook: docs/runbook.md#ittsiterefused

      - alert: IttSilentResources
        expr: itt_silent_resources > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Crews have stopped reporting, and their moves are assumed to be made.
          runbook: docs/runbook.md#ittsilentresources

      - alert: IttShortTrain
        expr: itt_short_trains > 0
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: A train that is being loaded will not reach its minimum.
          runbook: docs/runbook.md#ittshorttrain
