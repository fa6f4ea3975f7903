package io.logreel.connect.source;

import io.logreel.connect.config.Parse;
import io.logreel.connect.config.Review;
import io.logreel.connect.config.Setting;
import io.logreel.connect.replay.TargetRules;
import io.logreel.storage.model.RecordSummary;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.kafka.connect.errors.ConnectException;

/** What the worker's producer must be like for a replay to arrive whole and in order. */
final class ProducerRules {
    private static final String PRODUCER = "producer.override.";

    private ProducerRules() {}

    /** The producer measures a record before it compresses it. */
    static void checkLimits(Map<String, String> config, RecordSummary records) {
        long needed = TargetRules.requestBytes(records);
        List<String> lines = new ArrayList<>();
        for (Setting<Long> declared :
                List.of(SourceSettings.WORKER_REQUEST_SIZE, SourceSettings.WORKER_BUFFER_MEMORY)) {
            String override = declared.key().replace("worker.producer.", PRODUCER);
            if (Setting.text(config, override).map(Parse::count).orElseGet(() -> declared.get(config)) < needed) {
                lines.add(Review.line(override, needed));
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

    static void review(Review review) {
        String acks = PRODUCER + "acks";
        if (!Set.of("all", "-1").contains(review.word(acks).orElse("all"))) {
            review.refuse(
                    acks,
                    "With fewer acknowledgements a broker's failure loses records. Set " + Review.line(acks, "all")
                            + ".");
        }
        String inFlight = PRODUCER + "max.in.flight.requests.per.connection";
        String idempotence = PRODUCER + "enable.idempotence";
        if (!review.word(inFlight).orElse("1").equals("1")
                && !review.word(idempotence).orElse("").equals("true")) {
            review.refuse(
                    inFlight,
                    "With several requests in flight a retry can reorder records. Add " + Review.line(idempotence, true)
                            + ".");
        }
    }
}
