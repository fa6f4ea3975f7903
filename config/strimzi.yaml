# Logreel on Strimzi. NOT RUN: this has been tried on no cluster. Check it against your Strimzi version.
# The image is Strimzi's Kafka image with the plugin zip unpacked into /opt/kafka/plugins.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: logreel-archive
spec:
  # Every worker mounts it, so it needs a storage class with working POSIX locks and fsync.
  accessModes: [ReadWriteMany]
  resources:
    requests:
      storage: 500Gi
---
apiVersion: kafka.strimzi.io/v1beta2
kind: KafkaConnect
metadata:
  name: logreel
  annotations:
    strimzi.io/use-connector-resources: "true"
spec:
  replicas: 2
  image: my-kafka-connect-with-logreel
  bootstrapServers: my-cluster-kafka-bootstrap:9092
  config:
    group.id: logreel
    config.storage.topic: logreel-connect-configs
    offset.storage.topic: logreel-connect-offsets
    status.storage.topic: logreel-connect-status
    exactly.once.source.support: enabled
  template:
    pod:
      volumes:
        - name: archive
          persistentVolumeClaim:
            claimName: logreel-archive
    connectContainer:
      volumeMounts:
        - name: archive
          mountPath: /mnt/logreel
---
apiVersion: kafka.strimzi.io/v1beta2
kind: KafkaConnector
metadata:
  name: logreel-archive
  labels:
    strimzi.io/cluster: logreel
spec:
  class: io.logreel.connect.sink.ArchiveSinkConnector
  tasksMax: 2
  config:
    topics: events
    archive.dir: /mnt/logreel
    kafka.bootstrap.servers: my-cluster-kafka-bootstrap:9092
    key.converter: org.apache.kafka.connect.converters.ByteArrayConverter
    value.converter: org.apache.kafka.connect.converters.ByteArrayConverter
    header.converter: org.apache.kafka.connect.converters.ByteArrayConverter
    consumer.override.isolation.level: read_committed
