package io.logreel.connect.source;

import io.logreel.connect.common.ConfigValidator;
import io.logreel.connect.common.Setting;
import io.logreel.core.Codec;
import io.logreel.core.replay.ReplayPlan;
import io.logreel.storage.model.SegmentInfo;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;

/** The worker's producer chooses the codec, so a replay can only say what that choice costs. */
final class CompressionAdvice {
    private static final String KEY = "producer.override.compression.type";

    private CompressionAdvice() {}

    /** Empty if the connector names a codec. */
    static Optional<String> of(Map<String, String> config, ReplayPlan plan) {
        List<SegmentInfo> segments = plan.partitions().stream()
                .flatMap(part -> part.bounds().segmentsOf(part.snapshot()).stream())
                .toList();
        if (Setting.text(config, KEY).isPresent() || segments.isEmpty()) {
            return Optional.empty();
        }
        List<Codec> had = plan.targets().stream()
                .map(target -> target.codec().orElse(Codec.NONE))
                .distinct()
                .toList();
        boolean known = had.size() == 1 && had.get(0) != Codec.NONE;
        return Optional.of(String.format(
                Locale.ROOT,
                "Unless the worker sets a codec, the replay is written uncompressed and takes about %,.1f MiB on the brokers for each replica. The archive has it in %,.1f MiB. %s, add %s.",
                segments.stream()
                                .mapToLong(segment -> segment.records().bytes())
                                .sum()
                        / 1048576.0,
                segments.stream().mapToLong(SegmentInfo::logBytes).sum() / 1048576.0,
                known ? "To get the codec that the topics had" : "If all consumers can read zstd",
                ConfigValidator.line(KEY, known ? had.get(0) : Codec.ZSTD)));
    }
}
