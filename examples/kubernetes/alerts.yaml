# Prometheus rules for an hourly drift check.
groups:
  - name: dimsync
    rules:
      - alert: DimsyncDrift
        expr: sum by (dimension) (dimsync_drift_findings) > 0
        annotations:
          summary: The portal differs from the manifests on {{ $labels.dimension }}
      - alert: DimsyncWithheld
        expr: dimsync_drift_withheld > 0
        annotations:
          summary: Changes are held back until a name is fixed
      - alert: DimsyncRuleBroken
        expr: dimsync_rule_violations{level="error"} > 0
        annotations:
          summary: The rule "{{ $labels.rule }}" is broken
      - alert: DimsyncCheckFailed
        expr: dimsync_drift_success == 0
        annotations:
          summary: The last drift check failed
      - alert: DimsyncCheckLate
        expr: time() - dimsync_drift_last_run_timestamp_seconds > 3 * 3600
        annotations:
          summary: No drift check has ended for three hours
      # The others stay silent without metrics, as before the first check or after a Pushgateway restarts.
      - alert: DimsyncMetricsAbsent
        expr: absent(dimsync_drift_last_run_timestamp_seconds)
        for: 3h
        annotations:
          summary: There have been no drift metrics for three hours
