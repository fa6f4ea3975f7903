# Rules for the Prometheus JMX exporter on a Connect worker. Add them to those that you have.
lowercaseOutputName: true
rules:
  - pattern: 'io.logreel<type=sink, connector="(.+)"><>(\w+)'
    name: logreel_sink_$2
    labels: {connector: "$1"}
    type: GAUGE
  - pattern: 'io.logreel<type=(sink|source)_task, connector="(.+)", task="(\d+)"><>(\w+_total)'
    name: logreel_$1_task_$4
    labels: {connector: "$2", task: "$3"}
    type: COUNTER
  - pattern: 'io.logreel<type=(sink|source)_task, connector="(.+)", task="(\d+)"><>(\w+)'
    name: logreel_$1_task_$4
    labels: {connector: "$2", task: "$3"}
    type: GAUGE
  # Three series for each partition. Leave this rule out if you have very many.
  - pattern: 'io.logreel<type=sink_partition, connector="(.+)", topic="(.+)", partition="(\d+)"><>(\w+)'
    name: logreel_sink_partition_$4
    labels: {connector: "$1", topic: "$2", partition: "$3"}
    type: GAUGE
