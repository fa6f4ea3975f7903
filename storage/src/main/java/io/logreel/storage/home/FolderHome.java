package io.logreel.storage.home;

import static java.util.Objects.requireNonNull;

import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.model.TopicMetadata;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The folder that is written is the archive. */
public record FolderHome(Archive archive) implements Home, SharedArchive {
    @Override
    public Map<Wanted, Claim> claim(List<Wanted> wanted) throws IOException {
        List<TopicMetadata> topics =
                wanted.stream().map(Wanted::topic).distinct().toList();
        List<ArchivedTopic> generations = archive.ensureTopics(topics);
        Map<TopicMetadata, ArchivedTopic> byTopic = new HashMap<>();
        topics.forEach(topic -> byTopic.put(topic, generations.get(byTopic.size())));
        Map<Wanted, Claim> claims = new HashMap<>();
        for (Wanted each : wanted) {
            ArchivedTopic latest = requireNonNull(byTopic.get(each.topic()));
            ArchivedPartition partition = (latest.generation() > each.afterGeneration()
                            ? latest
                            : archive.ensureTopic(latest.metadata(), each.afterGeneration()))
                    .partition(each.partition());
            claims.put(each, () -> partition);
        }
        return claims;
    }

    @Override
    public void synchronize() {}

    @Override
    public void refresh() {}
}
