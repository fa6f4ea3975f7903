package io.logreel.core.backup;

import io.logreel.core.cluster.Watermarks;
import io.logreel.storage.model.TopicMetadata;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/**
 * What a commit needs to know of the cluster. A consumer runs on into a re-created topic without a sign, so only an answer
 * from after the records arrived shows whose they are.
 *
 * @param endOffset where the records that are to be committed end
 * @param missingOffset of the last archived record, if Kafka was asked for it and delivered a later one; else -1
 */
record CommitCheck(TopicPartition source, TopicMetadata archived, long endOffset, long missingOffset) {
    enum Verdict {
        /** Commit, and go on. */
        CONTINUES,
        /** Commit anyway: the cluster may be gone, and these records the only copy. */
        NO_ANSWER,
        /** Commit, and end the generation. */
        REWOUND,
        /** Do not commit: the records may be of either topic. */
        RECREATED
    }

    /** Such an answer must be confirmed by the current leader before it is judged. */
    boolean endsTooLow(ClusterView view) {
        Watermarks kafka = view.watermarks().get(source);
        return kafka != null && kafka.end() < endOffset && !view.isRecreated(archived);
    }

    Verdict judge(@Nullable ClusterView view) {
        if (view != null && view.isRecreated(archived)) {
            return Verdict.RECREATED;
        }
        Watermarks kafka = view == null ? null : view.watermarks().get(source);
        if (kafka == null) {
            return Verdict.NO_ANSWER;
        }
        // Only retention may have taken the last archived record away.
        return kafka.end() < endOffset || kafka.start() <= missingOffset ? Verdict.REWOUND : Verdict.CONTINUES;
    }
}
