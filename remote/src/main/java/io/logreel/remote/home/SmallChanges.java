package io.logreel.remote.home;

import io.logreel.remote.format.Folder;
import io.logreel.remote.format.FolderName;
import io.logreel.remote.write.TopicNames;
import io.logreel.remote.write.Upload;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.CommittedFiles;
import io.logreel.storage.PartitionEnd;
import io.logreel.storage.model.CommittedFile;
import java.io.IOException;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/** Puts into an upload what was changed in a {@link LiveArchive}: topics, their new partitions, checkpoints, groups and ACLs. */
record SmallChanges(Upload upload, Archive archive) {
    void add(Set<String> folders) throws IOException {
        CommittedFiles files = archive.committedFiles();
        boolean anyTopic = false;
        for (String path : folders) {
            String[] parts = path.split("/", -1);
            if (parts.length == 2 && parts[0].equals("topics")) {
                addTopic(files.generation(parts[1]).orElseThrow(), folders);
                anyTopic = true;
            } else if (parts[0].equals("groups")) {
                replace(path, files.groups(files.generation(parts[1]).orElseThrow()));
            } else if (path.isEmpty()) {
                upload.add(FolderName.ROOT, files.schemas().stream().limit(1).toList());
            } else if (!parts[0].equals("topics")) {
                replace(path, files.history().getOrDefault(path, List.of()));
            }
        }
        if (anyTopic
                && !folders.stream()
                        .filter(path -> path.matches("topics/[^/]+"))
                        .map(upload.digests()::folder)
                        .allMatch(upload.base().topicIds()::contains)) {
            TopicNames.gatherIfScattered(
                    upload, archive.topics().stream().map(FolderName::of).toList());
        }
    }

    private void addTopic(ArchivedTopic topic, Set<String> folders) throws IOException {
        upload.add(FolderName.of(topic), List.of(archive.committedFiles().metadata(topic)));
        for (ArchivedPartition partition : topic.partitions()) {
            FolderName name = FolderName.of(partition);
            if (folders.contains(name.path()) && upload.next(upload.idOf(name)).isEmpty()) {
                upload.add(name, List.of(new PartitionEnd(partition).state().file()));
            }
        }
    }

    private void replace(String path, List<CommittedFile> history) throws IOException {
        FolderName name = new FolderName(path, "");
        Set<String> kept = history.stream().map(CommittedFile::name).collect(Collectors.toSet());
        upload.add(name, history);
        upload.put(
                upload.idOf(name),
                upload.next(upload.idOf(name)).without(file -> !file.equals(Folder.NAME) && !kept.contains(file)));
    }
}
