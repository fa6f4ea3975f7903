package io.logreel.remote.push;

import io.logreel.remote.format.Folder;
import io.logreel.remote.format.FolderName;
import io.logreel.remote.format.RemoteFile;
import io.logreel.remote.write.Resending;
import io.logreel.remote.write.TopicNames;
import io.logreel.remote.write.Upload;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.CommittedFiles;
import io.logreel.storage.model.ArchiveException;
import io.logreel.storage.model.ChangedException;
import io.logreel.storage.model.CommittedFile;
import io.logreel.storage.model.PushState;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * Goes through an archive, and puts its folders into the next version. One that is damaged, or does not continue the
 * remote, stays as the last version has it. So does one that is gone from the archive.
 */
final class ArchivePush {
    private static final int MAX_ATTEMPTS = 5;

    private interface Step {
        void run() throws IOException;
    }

    private final Archive archive;
    private final CommittedFiles files;
    private final Upload upload;
    private final Resending resending;
    private final Push.Terms terms;
    private final List<String> problems = new ArrayList<>();
    private final List<String> warnings = new ArrayList<>();
    private final Map<String, Long> sealedEnds = new HashMap<>();
    private final List<ArchivedPartition> pushed = new ArrayList<>();
    private final List<FolderName> topics = new ArrayList<>();

    /** How often the archive has shown itself to be an older copy of the folder. */
    private int older;

    ArchivePush(Archive archive, Upload upload, Resending resending, Push.Terms terms) {
        this.resending = resending;
        this.archive = archive;
        this.files = archive.committedFiles();
        this.upload = upload;
        this.terms = terms;
    }

    void run() throws IOException {
        // Listed first, so that the records which a checkpoint needs are in the same version.
        Map<String, List<CommittedFile>> history = files.history();
        for (String name : archive.generationNames()) {
            attempt(name, () -> {
                ArchivedTopic topic = files.generation(name).orElse(null);
                if (topic != null) {
                    pushTopic(topic);
                }
            });
        }
        for (Map.Entry<String, List<CommittedFile>> folder : history.entrySet()) {
            pushHistory(folder.getKey(), folder.getValue(), older > 0);
        }
        if (older > 0 && history.values().stream().anyMatch(folder -> !folder.isEmpty())) {
            warnings.add("Checkpoints, ACLs and quotas are not pushed while the archive is behind the remote.");
        }
        List<CommittedFile> root = new ArrayList<>(List.of(files.identity()));
        attempt("The list of schemas", () -> pushSchemas().ifPresent(root::add));
        pushSmall(FolderName.ROOT, root);
        TopicNames.gatherIfScattered(upload, topics);
    }

    /** To the segments that have nothing in these packs. */
    void limitSealedEnds(Set<String> lostPacks) throws IOException {
        for (ArchivedPartition partition : pushed) {
            long end = PurgeLimits.of(
                    files,
                    partition,
                    upload.next(partitionId(partition.topic(), partition.number())),
                    upload.base(),
                    upload.history(),
                    upload.digests(),
                    lostPacks);
            sealedEnds.merge(partition.toString(), end, Math::min);
        }
    }

    List<String> problems() {
        return problems;
    }

    List<String> warnings() {
        return warnings;
    }

    /** As {@link PushState} has them. Partitions that could not be pushed are left out. */
    Map<String, Long> sealedEnds() {
        return sealedEnds;
    }

    private void pushTopic(ArchivedTopic topic) throws IOException {
        FolderName name = FolderName.of(topic);
        String id = upload.idOf(name);
        CommittedFile metadata = files.metadata(topic);
        resending.offer(id, List.of(name, metadata));
        checkIsSameTopic(topic, name);
        topics.add(name);
        long state = upload.next(id).state();
        boolean upToDate = terms.lineage().hasHad(id, state)
                || terms.replace()
                || upload.has(id, metadata)
                || upload.next(id).isEmpty();
        int olderBefore = older;
        boolean grown = false;
        List<ArchivedPartition> added = new ArrayList<>();
        for (ArchivedPartition partition : topic.partitions()) {
            if (upToDate || !upload.next(partitionId(topic, partition.number())).isEmpty()) {
                grown |= pushPartition(partition, !upToDate);
            } else {
                added.add(partition);
            }
        }
        // A folder that has noted no push, as when it is read-only, shows by its new records that it is the later one.
        if (!upToDate && (terms.lineage().knows(id) || !grown || older > olderBefore)) {
            throw Refusal.olderCopy(
                    "Its records aside, the remote has other settings of it than the archive has ever had");
        }
        for (ArchivedPartition partition : added) {
            pushPartition(partition, false);
        }
        pushSmall(name, List.of(metadata));
        terms.lineage().note(id, state, upload.next(id).state());
        pushHistory("groups/" + topic, files.groups(topic), older > olderBefore);
    }

    private void checkIsSameTopic(ArchivedTopic topic, FolderName name) throws IOException {
        String id = upload.idOf(name);
        int count = topic.metadata().partitionCount();
        boolean another = !upload.base().folder(id).isEmpty() && !upload.has(id, name);
        if (!another && upload.base().folder(partitionId(topic, count)).isEmpty()) {
            return;
        }
        if (!terms.replace()) {
            throw another
                    ? Refusal.doesNotContinue("The remote has another topic in a folder of that name")
                    : Refusal.olderCopy("The remote has more partitions of it");
        }
        for (int number = another ? 0 : count;
                !upload.next(partitionId(topic, number)).isEmpty();
                number++) {
            upload.put(
                    partitionId(topic, number),
                    upload.next(partitionId(topic, number)).emptied());
            terms.lineage().forget(partitionId(topic, number));
        }
        upload.put(upload.digests().folder("groups/" + topic), Folder.EMPTY);
    }

    /** @return if asked, whether that has changed the remote's */
    private boolean pushPartition(ArchivedPartition partition, boolean asked) throws IOException {
        String id = partitionId(partition.topic(), partition.number());
        long before = asked ? upload.next(id).state() : 0;
        int problemsBefore = problems.size();
        attempt(partition.toString(), () -> {
            sealedEnds.put(
                    partition.toString(),
                    new PartitionPush(files.partition(partition), upload, resending, terms, partition, warnings::add)
                            .run());
            pushed.add(partition);
        });
        if (problems.size() > problemsBefore && upload.next(id).isEmpty()) {
            pushSmall(FolderName.of(partition), List.of(files.stateOfLost(partition)));
        }
        return asked && upload.next(id).state() != before;
    }

    /** Gives the list of them, unless the remote's is to stay. Two lists cannot be joined without reading the remote's. */
    private Optional<CommittedFile> pushSchemas() throws IOException {
        List<CommittedFile> all = files.schemas();
        if (all.isEmpty()) {
            return Optional.empty();
        }
        List<CommittedFile> schemas = all.subList(1, all.size());
        String id = upload.idOf(FolderName.SCHEMAS);
        resending.offer(id, List.of(FolderName.SCHEMAS));
        resending.offer(id, schemas);
        Set<String> own = new HashSet<>(Set.of(Folder.NAME));
        schemas.forEach(schema -> own.add(schema.name()));
        Folder remote = upload.next(id);
        if (!own.containsAll(remote.files().keySet())) {
            if (!terms.replace() && schemas.stream().allMatch(schema -> remote.has(id, schema, upload.digests()))) {
                return Optional.empty();
            }
            if (!terms.replace()) {
                throw Refusal.lacksSchemas();
            }
            upload.put(id, remote.without(name -> !own.contains(name)));
        }
        pushSmall(FolderName.SCHEMAS, schemas);
        return Optional.of(all.get(0));
    }

    private String partitionId(ArchivedTopic topic, int number) {
        return upload.digests().folder("topics/" + topic + "/partition-" + number);
    }

    /** The folder's other files stay. */
    private void pushSmall(FolderName folder, List<CommittedFile> small) throws IOException {
        resending.offer(upload.idOf(folder), List.of(folder));
        resending.offer(upload.idOf(folder), small);
        upload.add(folder, small);
    }

    /** What the archive lacks goes only if it is due to be thinned out, since an older copy of the folder never had it. */
    private void pushHistory(String path, List<CommittedFile> history, boolean olderCopy) throws IOException {
        FolderName folder = new FolderName(path, "");
        String id = upload.idOf(folder);
        resending.offer(id, List.of(folder));
        resending.offer(id, history);
        if (history.isEmpty() || olderCopy) {
            return;
        }
        Folder remote = upload.next(id);
        Map<String, RemoteFile> sent = upload.sender().send(id, remote, List.of(folder));
        Set<String> damaged = new HashSet<>();
        for (CommittedFile file : history) {
            try {
                sent.putAll(upload.sender().send(id, remote, List.of(file)));
            } catch (ChangedException thinnedOutSince) {
                // A later one stands for it.
            } catch (ArchiveException e) {
                damaged.add(file.name());
                problems.add(path + "/" + file.name() + " is NOT pushed. " + e.getMessage());
            }
        }
        Folder all = remote.plus(sent);
        Set<String> surplus = CommittedFiles.surplus(all.files().keySet());
        upload.put(
                id, all.without(name -> surplus.contains(name) && !sent.containsKey(name) && !damaged.contains(name)));
    }

    /** Only the archive's failures are noted. The remote's end the push. */
    private void attempt(String what, Step step) throws IOException {
        for (int attempt = 1; ; attempt++) {
            try {
                step.run();
                return;
            } catch (ArchiveException e) {
                if (!(e instanceof ChangedException) || attempt == MAX_ATTEMPTS) {
                    older += e instanceof Refusal refusal && refusal.isOfOlderCopy() ? 1 : 0;
                    problems.add(what + " is NOT pushed. " + e.getMessage());
                    return;
                }
            }
        }
    }
}
