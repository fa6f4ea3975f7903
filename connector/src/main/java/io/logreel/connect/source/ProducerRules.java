package io.logreel.connect.source;

import static java.util.Objects.requireNonNull;

import io.logreel.connect.common.ConfigValidator;
import io.logreel.connect.common.Setting;
import io.logreel.core.Parse;
import io.logreel.core.cluster.Cluster;
import io.logreel.core.cluster.ClusterException;
import io.logreel.core.replay.Replay;
import io.logreel.core.replay.TargetPlan;
import io.logreel.core.replay.TargetRules;
import io.logreel.storage.model.RecordSummary;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.kafka.connect.errors.ConnectException;

/** What the worker's producer must be like for a replay to arrive whole and in order. */
final class ProducerRules {
    private static final String PRODUCER = "producer.override.";
    private static final String BATCH_SIZE = PRODUCER + "batch.size";
    private static final long DEFAULT_BATCH_BYTES = 16_384;

    private ProducerRules() {}

    /** The producer measures a record before it compresses it. */
    static void checkLimits(Map<String, String> config, RecordSummary records) {
        long needed = TargetRules.requestBytes(records);
        List<String> lines = new ArrayList<>();
        for (Setting<Long> declared :
                List.of(SourceSettings.WORKER_REQUEST_SIZE, SourceSettings.WORKER_BUFFER_MEMORY)) {
            String override = declared.key().replace("worker.producer.", PRODUCER);
            if (Setting.text(config, override).map(Parse::count).orElseGet(() -> declared.get(config)) < needed) {
                lines.add(ConfigValidator.line(override, needed));
            }
        }
        if (!lines.isEmpty()) {
            throw new ConnectException(
                    "The archive has a record of %d bytes, which the worker's producer would refuse. Add %s. If the worker's own properties allow it already, declare that with %s and %s."
                            .formatted(
                                    records.largest(),
                                    String.join(" and ", lines),
                                    SourceSettings.WORKER_REQUEST_SIZE.key(),
                                    SourceSettings.WORKER_BUFFER_MEMORY.key()));
        }
    }

    /** A producer fills a batch whatever the topic takes. Before Kafka 4.2 it splits one that is refused to the same size again. */
    static void checkBatchSize(Map<String, String> config, Cluster cluster, List<TargetPlan> targets)
            throws ClusterException {
        if (!cluster.clientVersion().matches("(3\\.|4\\.[01]\\.).*")) {
            return;
        }
        long batchBytes = Setting.text(config, BATCH_SIZE).map(Parse::count).orElse(DEFAULT_BATCH_BYTES);
        Map<String, Map<String, String>> configs = cluster.configs()
                .effective(targets.stream().map(TargetPlan::name).toList());
        for (TargetPlan target : targets) {
            long limit = Long.parseLong(requireNonNull(configs.get(target.name()))
                    .getOrDefault("max.message.bytes", "1048588")
                    .strip());
            RecordSummary records = target.summary();
            boolean mayFill = SourceSettings.atEnd(config) == Replay.AtEnd.FOLLOW
                    || TargetRules.requestBytes(records) * records.count() > limit;
            if (batchBytes > limit && mayFill) {
                throw new ConnectException(
                        "The topic %s has max.message.bytes=%d, and the producer's batch.size is %d. The producer of Kafka %s would split such batches for ever. Set %s, or raise the topic's limit."
                                .formatted(
                                        target.name(),
                                        limit,
                                        batchBytes,
                                        cluster.clientVersion(),
                                        ConfigValidator.line(BATCH_SIZE, limit)));
            }
        }
    }

    static void checkConfig(ConfigValidator validator) {
        String acks = PRODUCER + "acks";
        if (!Set.of("all", "-1").contains(validator.word(acks).orElse("all"))) {
            validator.refuse(
                    acks,
                    "With fewer acknowledgements a broker's failure loses records. Set "
                            + ConfigValidator.line(acks, "all") + ".");
        }
        String inFlight = PRODUCER + "max.in.flight.requests.per.connection";
        String idempotence = PRODUCER + "enable.idempotence";
        if (!validator.word(inFlight).orElse("1").equals("1")
                && !validator.word(idempotence).orElse("").equals("true")) {
            validator.refuse(
                    inFlight,
                    "With several requests in flight a retry can reorder records. Add "
                            + ConfigValidator.line(idempotence, true) + ".");
        }
    }
}
