package io.logreel.core.checkpoint;

import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.Checkpoints;
import io.logreel.storage.model.Checkpoint;
import io.logreel.storage.model.DamageException;
import java.io.IOException;
import java.util.List;
import java.util.function.Predicate;

/** The topics that a sink is archiving, as the archive shows them. A topic that it has stopped archiving would keep every checkpoint pending. */
public record ArchivedTopicNames(Archive archive, Predicate<String> selected) implements Checkpointer.Topics {
    private static final int SEARCHED = 20;

    @Override
    public List<String> names() throws IOException {
        Checkpoints checkpoints = archive.checkpoints();
        for (long time : checkpoints.times(Checkpoint.Kind.AT_LEAST_ONCE).descendingSet().stream()
                .limit(SEARCHED)
                .toList()) {
            try {
                Checkpoint bySink = checkpoints
                        .read(time)
                        .filter(found -> found.whyNotExact().isEmpty())
                        .orElse(null);
                if (bySink != null) {
                    return bySink.topics().stream()
                            .map(Checkpoint.Topic::name)
                            .filter(selected)
                            .toList();
                }
            } catch (DamageException reportedByVerify) {
                // An earlier one tells too.
            }
        }
        return archive.topics(selected).stream()
                .filter(topic -> topic.metadata().topicId() != null)
                .map(ArchivedTopic::name)
                .distinct()
                .toList();
    }
}
