package io.logreel.wire.checkpoint;

import java.io.IOException;
import java.util.Collection;
import java.util.Map;
import org.apache.kafka.common.TopicPartition;

/** The partitions that a cut goes through. Each answer may be put together over any length of time, in any order. */
interface Logs {
    Map<TopicPartition, Long> startOffsets(Collection<TopicPartition> partitions) throws IOException;

    Map<TopicPartition, Long> lastStableOffsets(Collection<TopicPartition> partitions) throws IOException;

    Map<TopicPartition, Long> highWatermarks(Collection<TopicPartition> partitions) throws IOException;

    /** Adds to each tail, at least up to the high watermark that its partition has when this is called. */
    void read(Map<TopicPartition, Tail> tails) throws IOException;

    /** Lets a moment pass, for transactions to end. False once it has waited as long as it may. */
    boolean pause();
}
