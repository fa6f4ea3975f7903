package io.logreel.core.backup;

import static org.assertj.core.api.Assertions.assertThat;

import io.logreel.storage.model.OffsetRange;
import java.util.Map;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class GapDetectorTest {
    @ParameterizedTest
    @CsvSource({
        "app-x-repartition, true,  11, 11, false",
        "app-x-repartition, true,  12, 12, true",
        "app-x-repartition, false, 11, 11, true",
        "orders,            true,  11, 11, true",
        "orders,            true,  11, 20, false",
        "orders,            true,  12, 20, true",
        "orders,            false, 11, 20, true",
        "orders,            false, 15, 10, false"
    })
    void aJumpThatKafkaHasDeletedIsAGapUnlessItLooksLikeOneMarker(
            String topic, boolean hasHoles, long to, long startOffset, boolean isGap) {
        GapDetector detector = new GapDetector(topic);
        if (hasHoles) {
            detector.noteHole();
        }
        detector.addJump(new OffsetRange(10, to), 1);
        detector.settle(new ClusterView(2, Map.of(), Map.of(), Map.of()), startOffset);
        assertThat(detector.takeGaps()).hasSize(isGap ? 1 : 0).allMatch(new OffsetRange(10, to)::equals);
    }
}
