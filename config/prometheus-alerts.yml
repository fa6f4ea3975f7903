# Prometheus alerts on the metrics that prometheus-rules.yml exports.
groups:
  - name: logreel
    rules:
      - alert: LogreelSinkGone
        expr: absent(logreel_sink_task_records_total)
        for: 5m
        annotations: {summary: "No sink task is running."}
      - alert: LogreelBehind
        expr: logreel_sink_task_lag_seconds > 300
        for: 5m
        annotations: {summary: "The archive is more than five minutes behind Kafka."}
      - alert: LogreelPartitionsWaiting
        expr: logreel_sink_task_waiting_partitions > 0
        for: 10m
        annotations: {summary: "Partitions are not being archived. The log says why."}
      - alert: LogreelNewGap
        expr: delta(logreel_sink_task_gaps[30m]) > 0
        for: 0m
        annotations: {summary: "Kafka has deleted records before they were archived. See 'logreel ls'."}
      - alert: LogreelDiskFilling
        expr: predict_linear(logreel_sink_task_free_disk_bytes[6h], 2 * 86400) < 0
        for: 1h
        annotations: {summary: "The archive's disk will be full within two days."}
      - alert: LogreelSnapshotStale
        expr: logreel_sink_snapshot_age_seconds > 900
        for: 5m
        annotations: {summary: "Topic settings and group offsets are not being kept. The log says why."}
      - alert: LogreelCheckpointStale
        expr: logreel_sink_checkpoint_age_seconds > 900
        for: 5m
        annotations: {summary: "No checkpoint has been completed for 15 minutes. See 'logreel ls --checkpoints'."}
      - alert: LogreelRemoteStale
        expr: logreel_sink_remote_age_seconds > 900
        for: 5m
        annotations: {summary: "The remote has had no complete push for 15 minutes. The log says why."}
      # The next two are for archive.home=remote, where each task pushes by itself.
      - alert: LogreelTaskNotPushing
        expr: logreel_sink_task_remote_age_seconds > 900
        for: 5m
        annotations: {summary: "A task has pushed nothing for 15 minutes, and pauses at archive.dir.bytes. The log says why."}
      - alert: LogreelTaskRemoteFailing
        expr: logreel_sink_task_remote_failing == 1
        for: 10m
        annotations: {summary: "A task's pushes fail, or the remote has lost objects. The log says which."}
      - alert: LogreelReplayStuck
        expr: logreel_source_task_records_left > 0 and rate(logreel_source_task_records_total[10m]) == 0
        for: 10m
        annotations: {summary: "A replay has records left and is sending none."}
