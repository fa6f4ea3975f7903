package io.logreel.remote;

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
import java.util.Set;

/**
 * Goes through an archive, and puts its folders into the next version. One that is damaged stays as the last version has
 * it. So does one that is gone from the archive.
 */
final class ArchivePush {
    private static final int MAX_ATTEMPTS = 5;

    private interface Step {
        void run() throws IOException;
    }

    private final Archive archive;
    private final CommittedFiles files;
    private final Upload upload;
    private final PartitionPush.Policy policy;
    private final List<String> problems = new ArrayList<>();
    private final List<String> warnings = new ArrayList<>();
    private final Map<String, Long> sealedEnds = new HashMap<>();

    ArchivePush(Archive archive, Upload upload, PartitionPush.Policy policy) {
        this.archive = archive;
        this.files = archive.committedFiles();
        this.upload = upload;
        this.policy = policy;
    }

    void run() throws IOException {
        for (Map.Entry<String, List<CommittedFile>> folder : files.history().entrySet()) {
            pushHistory(folder.getKey(), folder.getValue());
        }
        for (String name : archive.generationNames()) {
            attempt(name, () -> {
                ArchivedTopic topic = files.generation(name).orElse(null);
                if (topic != null) {
                    pushTopic(topic);
                }
            });
        }
        List<CommittedFile> root = new ArrayList<>(List.of(files.identity()));
        attempt("The list of schemas", () -> {
            List<CommittedFile> schemas = files.schemas();
            if (!schemas.isEmpty()) {
                pushSmall(new FolderName("schemas", ""), schemas.subList(1, schemas.size()));
                root.add(schemas.get(0));
            }
        });
        pushSmall(new FolderName("", ""), root);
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
        FolderName name = new FolderName(
                "topics/" + topic, String.valueOf(topic.metadata().topicId()));
        String id = upload.idOf(name.path());
        if ((!upload.before().filesIn(id).isEmpty() && !upload.has(id, name))
                || !upload.before()
                        .filesIn(partitionId(topic, topic.metadata().partitionCount()))
                        .isEmpty()) {
            if (policy == PartitionPush.Policy.CONTINUE) {
                throw PartitionPush.doesNotContinue("The remote has another topic in a folder of that name");
            }
            for (int number = 0;
                    !upload.next().filesIn(partitionId(topic, number)).isEmpty();
                    number++) {
                upload.next().filesIn(partitionId(topic, number)).clear();
            }
            upload.next().filesIn(upload.idOf("groups/" + topic)).clear();
        }
        pushSmall(name, List.of(files.metadata(topic)));
        for (ArchivedPartition partition : topic.partitions()) {
            FolderName folder = new FolderName("topics/" + partition, "");
            attempt(
                    partition.toString(),
                    () -> sealedEnds.put(
                            partition.toString(),
                            new PartitionPush(files, upload, policy, partition).run(warnings::add)));
            if (upload.next().filesIn(upload.idOf(folder.path())).isEmpty()) {
                pushSmall(folder, List.of(files.stateOfLost(partition)));
            }
        }
        pushHistory("groups/" + topic, files.groups(topic));
    }

    private String partitionId(ArchivedTopic topic, int number) {
        return upload.idOf("topics/" + topic + "/partition-" + number);
    }

    /** The folder's other files stay. */
    private void pushSmall(FolderName folder, List<CommittedFile> small) throws IOException {
        String id = upload.idOf(folder.path());
        List<Upload.Planned> planned = new ArrayList<>(List.of(upload.plan(id, folder, Pack.Kind.METADATA)));
        for (CommittedFile file : small) {
            planned.add(upload.plan(id, file, Pack.Kind.METADATA));
        }
        upload.replace(id, upload.send(planned), name -> true);
    }

    /** What the archive has thinned out goes, unless it has nothing left at all. */
    private void pushHistory(String folder, List<CommittedFile> history) throws IOException {
        if (history.isEmpty()) {
            return;
        }
        String id = upload.idOf(folder);
        Map<String, RemoteFile> sent =
                upload.send(List.of(upload.plan(id, new FolderName(folder, ""), Pack.Kind.METADATA)));
        Set<String> damaged = new HashSet<>();
        for (CommittedFile file : history) {
            try {
                sent.putAll(upload.send(List.of(upload.plan(id, file, Pack.Kind.HISTORY))));
            } catch (ChangedException thinnedOutSince) {
                // A later one stands for it.
            } catch (ArchiveException e) {
                damaged.add(file.name());
                problems.add(folder + "/" + file.name() + " is NOT pushed. " + e.getMessage());
            }
        }
        upload.replace(id, sent, damaged::contains);
    }

    /** Only the archive's failures are noted. The remote's end the push. */
    private void attempt(String what, Step step) throws IOException {
        for (int attempt = 1; ; attempt++) {
            try {
                step.run();
                return;
            } catch (ArchiveException e) {
                if (!(e instanceof ChangedException) || attempt == MAX_ATTEMPTS) {
                    problems.add(what + " is NOT pushed. " + e.getMessage());
                    return;
                }
            }
        }
    }
}
