package io.logreel.remote.home;

import static java.util.Objects.requireNonNull;

import io.logreel.remote.format.Digests;
import io.logreel.remote.format.Folder;
import io.logreel.remote.format.FolderName;
import io.logreel.remote.format.LastRecord;
import io.logreel.remote.read.NoKeyException;
import io.logreel.remote.store.DamagedObjectException;
import io.logreel.remote.store.RemoteException;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.PartitionEnd;
import io.logreel.storage.home.Claim;
import io.logreel.storage.home.FolderHome;
import io.logreel.storage.home.Home;
import io.logreel.storage.model.ChangedException;
import java.io.IOException;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;

/** Makes tails for the partitions that a writer wants, from their small state in the remote. It fetches no record. For one thread. */
record Takeover(LiveArchive remote, Tails tails) {
    private static final int ATTEMPTS = 20;

    /** The remote must be refreshed, and the tails must have followed it. Returns why some cannot be had, if that is so. */
    Optional<RemoteException> run(List<Home.Wanted> wanted) throws IOException {
        try {
            return begin(wanted, generationsOf(wanted));
        } catch (DamagedObjectException | NoKeyException ofSomeTopic) {
            // One topic that cannot be read must not keep the others waiting.
            Collection<List<Home.Wanted>> byTopic = wanted.stream()
                    .collect(Collectors.groupingBy(Home.Wanted::topic))
                    .values();
            Optional<RemoteException> failure = byTopic.size() == 1 ? Optional.of(ofSomeTopic) : Optional.empty();
            for (List<Home.Wanted> some : byTopic.size() == 1 ? List.<List<Home.Wanted>>of() : byTopic) {
                remote.version().moveTo(remote.version().contents());
                Optional<RemoteException> own = run(some);
                failure = failure.or(() -> own);
            }
            return failure;
        }
    }

    private Optional<RemoteException> begin(List<Home.Wanted> wanted, Map<Home.Wanted, ArchivedTopic> generations)
            throws IOException {
        Map<String, ArchivedTopic> copies = new HashMap<>();
        RemoteException failure = null;
        for (Home.Wanted each : wanted) {
            ArchivedTopic topic = requireNonNull(generations.get(each));
            ArchivedTopic copy = copies.containsKey(topic.toString())
                    ? requireNonNull(copies.get(topic.toString()))
                    : remote.disk().copyOf(topic);
            copies.put(topic.toString(), copy);
            try {
                Tail tail = tails.named(topic.partition(each.partition()).toString())
                        .orElse(null);
                tails.offer(
                        each,
                        tail != null
                                ? tail
                                : begin(topic.partition(each.partition()), copy.partition(each.partition())));
            } catch (DamagedObjectException | NoKeyException e) {
                failure = e;
            }
        }
        return Optional.ofNullable(failure);
    }

    /** All writers agree on a topic's generation before any of them writes to it. */
    private Map<Home.Wanted, ArchivedTopic> generationsOf(List<Home.Wanted> wanted) throws IOException {
        List<Home.Wanted> topics =
                wanted.stream().map(Takeover::ofTopic).distinct().toList();
        for (int attempt = 1; ; attempt++) {
            Map<Home.Wanted, Claim> found = new FolderHome(remote.archive()).claim(topics);
            try {
                if (!remote.version().changedFolders().isEmpty()) {
                    remote.synchronize();
                }
                return wanted.stream()
                        .collect(Collectors.toMap(
                                each -> each,
                                each -> requireNonNull(found.get(ofTopic(each)))
                                        .partition()
                                        .topic()));
            } catch (ChangedException e) {
                if (attempt == ATTEMPTS) {
                    throw new RemoteException(String.valueOf(e.getMessage()));
                }
                remote.refresh();
            }
        }
    }

    private Tail begin(ArchivedPartition partition, ArchivedPartition copy) throws IOException {
        Digests digests = remote.version().digests();
        Folder folder = remote.version()
                .contents()
                .folder(digests.folder(FolderName.of(partition).path()));
        PartitionEnd end = new PartitionEnd(partition);
        remote.disk().begin(copy, end);
        LastRecord last = folder.notes().end().last();
        Tail tail = new Tail(
                copy,
                new Tail.Pushed(
                        folder.lastHeader(),
                        end.offset(),
                        Math.max(end.lastOffset(), last.offset()),
                        last,
                        -1,
                        false,
                        Tail.Noted.in(copy)),
                end.begunAt(),
                digests,
                remote.remote().clock());
        tail.follow(folder);
        return tail;
    }

    private static Home.Wanted ofTopic(Home.Wanted partition) {
        return new Home.Wanted(partition.topic(), partition.afterGeneration(), 0);
    }
}
