package io.logreel.cli.status;

import io.logreel.cli.terminal.HumanFormat;
import io.logreel.core.Parse;
import io.logreel.core.checkpoint.LastCheckpoints;
import io.logreel.core.cluster.Cluster;
import io.logreel.core.replay.Selection;
import io.logreel.remote.store.RemoteUrl;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.Checkpoints;
import io.logreel.storage.model.BackupRun;
import io.logreel.storage.model.Checkpoint;
import io.logreel.storage.model.PushState;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.ToLongFunction;
import java.util.stream.Collectors;

/** Whether an archive is current. It reads no log. */
public final class ArchiveStatus {
    private final String place;
    private final long now = System.currentTimeMillis();
    private final Optional<Duration> maxAge;
    private final List<TopicStatus> topics = new ArrayList<>();
    private final CompleteTimes complete;
    private final Optional<BackupRun> lastBackup;
    private final List<PushState> remotes;
    private final List<String> noted = new ArrayList<>();
    private Optional<ClusterLag> lag = Optional.empty();

    /** @param remotes those that it was pushed to, or the one that it is */
    public ArchiveStatus(
            String place, Archive archive, Selection selection, List<PushState> remotes, Optional<Duration> maxAge)
            throws IOException {
        this.place = place;
        this.maxAge = maxAge;
        this.remotes = remotes;
        this.lastBackup = archive.lastBackup();
        Collection<List<ArchivedTopic>> byName = selection.find(archive).stream()
                .collect(Collectors.groupingBy(ArchivedTopic::name, TreeMap::new, Collectors.toList()))
                .values();
        for (List<ArchivedTopic> generations : byName) {
            topics.add(TopicStatus.of(generations, now, RemoteUrl.isUrl(place)));
        }
        this.complete = CompleteTimes.of(
                archive, topics.stream().map(TopicStatus::topic).toList());
        notePurgedKeys(archive);
        topics.sort(Comparator.comparing((TopicStatus topic) -> topic.damage().isEmpty())
                .thenComparingLong(topic -> completeAt(topic).orElse(-1L))
                .thenComparing(topic -> topic.gaps().isEmpty()));
    }

    /** A sentence, if the run did not archive all that it was to. */
    public static Optional<String> describe(Optional<BackupRun> run) {
        return run.filter(found ->
                        found.state() == BackupRun.State.INTERRUPTED || found.state() == BackupRun.State.FAILED)
                .map(found -> found.state() == BackupRun.State.INTERRUPTED
                        ? "The backup that began at " + HumanFormat.time(found.time()) + " did not finish."
                        : "The backup that ended at " + HumanFormat.time(found.time())
                                + " did not finish: it left something undone.");
    }

    public void compareWith(Cluster cluster, Selection selection) throws IOException {
        lag = Optional.of(ClusterLag.of(cluster, selection, topics));
    }

    public void noteProblem(String sentence) {
        noted.add(sentence);
    }

    /** Sentences. None if all is well. */
    public List<String> problems() {
        List<String> problems = new ArrayList<>(noted);
        problems.addAll(complete.damage());
        topics.forEach(topic -> problems.addAll(topic.damage()));
        remotes.stream()
                .filter(remote -> !remote.problem().isEmpty())
                .forEach(remote ->
                        problems.add("The last push to " + remote.remote() + " found a problem. " + remote.problem()));
        describe(lastBackup.filter(run -> topics.isEmpty()
                        || topics.stream()
                                .anyMatch(topic -> topic.topic().metadata().topicId() != null
                                        && completeAt(topic).orElse(-1L) < run.time())))
                .ifPresent(sentence -> problems.add(sentence + " Run it again."));
        List<String> old =
                topics.stream().filter(this::isTooOld).map(TopicStatus::name).toList();
        maxAge.map(age -> HumanFormat.duration(age.toMillis())).ifPresent(age -> {
            if (!old.isEmpty() || topics.isEmpty()) {
                problems.add(
                        topics.isEmpty()
                                ? "The archive has no topics."
                                : "Not known to be complete within " + age + ": " + HumanFormat.some(old) + ".");
            }
            remotes.stream()
                    .filter(remote -> isTooOld(remote.completeAt()))
                    .forEach(remote -> problems.add(remote.remote() + " has had no complete push within " + age + "."));
        });
        return problems;
    }

    /** One line. */
    String verdict() {
        if (!problems().isEmpty()) {
            return "ATTENTION: " + HumanFormat.count(problems().size(), "problem") + ".";
        }
        long unknown =
                topics.stream().filter(topic -> completeAt(topic).isEmpty()).count();
        if (topics.isEmpty() || unknown > 0) {
            return topics.isEmpty()
                    ? "UNKNOWN: the archive has no topics."
                    : "UNKNOWN: no complete checkpoint has " + HumanFormat.number(unknown) + " of the "
                            + HumanFormat.count(topics.size(), "topic") + ".";
        }
        long gaps = topics.stream().mapToLong(TopicStatus::gapCount).sum();
        return "OK: every archived topic was complete " + ago(completeAt(topics.get(0)))
                + (gaps == 0 ? "." : ", but for " + HumanFormat.count(gaps, "earlier gap") + ".");
    }

    /** Labels and what they say, for people. */
    Map<String, String> facts() {
        Map<String, String> facts = new LinkedHashMap<>();
        facts.put(
                "Holds",
                "%s in %s, %s"
                        .formatted(
                                HumanFormat.count(sum(TopicStatus::records), "record"),
                                HumanFormat.count(topics.size(), "topic"),
                                HumanFormat.bytes(sum(TopicStatus::bytes))));
        facts.put(
                "Growth",
                HumanFormat.bytes(sum(TopicStatus::bytesOfLastDay)) + " of records that are dated within the last day");
        for (Checkpoint.Kind kind : Checkpoint.Kind.values()) {
            facts.put(
                    "Newest " + Parse.nameOf(kind) + " checkpoint",
                    checkpoint(kind)
                            .map(time -> time + ", " + ago(Optional.of(time)))
                            .orElse("none"));
        }
        complete.whyNotLater().ifPresent(why -> facts.put("The latest is not complete", why));
        lastBackup.ifPresent(
                run -> facts.put("Last backup", Parse.nameOf(run.state()) + ", " + ago(Optional.of(run.time()))));
        facts.put("Gaps", HumanFormat.number(sum(TopicStatus::gapCount)));
        facts.put(
                "Remote",
                remotes.isEmpty()
                        ? "none"
                        : remotes.stream()
                                .map(remote -> "%s, version %d, complete %s"
                                        .formatted(
                                                remote.remote(),
                                                remote.version(),
                                                ago(Optional.of(remote.completeAt())
                                                        .filter(time -> time >= 0))))
                                .collect(Collectors.joining("; ")));
        lag.ifPresent(found -> {
            facts.put(
                    "Behind the cluster",
                    HumanFormat.count(found.total(), "offset")
                            + (found.unknown().isEmpty()
                                    ? ""
                                    : ", and no answer for " + HumanFormat.some(found.unknown())));
            facts.put(
                    "Not backed up",
                    found.notBackedUp().isEmpty() ? "no topic" : HumanFormat.some(found.notBackedUp()));
        });
        return facts;
    }

    String place() {
        return place;
    }

    long now() {
        return now;
    }

    /** Those that need attention come first. */
    List<TopicStatus> topics() {
        return topics;
    }

    Optional<ClusterLag> lag() {
        return lag;
    }

    Optional<BackupRun> lastBackup() {
        return lastBackup;
    }

    List<PushState> remotes() {
        return remotes;
    }

    Optional<Long> checkpoint(Checkpoint.Kind kind) {
        return Optional.ofNullable(complete.byKind().get(kind));
    }

    Optional<Long> completeAt(TopicStatus topic) {
        return complete.of(topic.topic());
    }

    /** A topic that the cluster no longer has cannot get any newer. */
    boolean isTooOld(TopicStatus topic) {
        boolean gone = lag.filter(found -> !found.behind().containsKey(topic.name())
                        && !found.notBackedUp().contains(topic.name()))
                .isPresent();
        return !gone && isTooOld(completeAt(topic).orElse(-1L));
    }

    /** In words. Empty without a cluster. */
    String behind(TopicStatus topic) {
        return lag.map(found -> Optional.ofNullable(found.behind().get(topic.name()))
                        .map(HumanFormat::number)
                        .orElse(
                                found.notBackedUp().contains(topic.name())
                                        ? "another topic now"
                                        : "not in the cluster"))
                .orElse("");
    }

    String ago(Optional<Long> time) {
        return time.map(known -> HumanFormat.duration(Math.max(0, now - known)) + " ago")
                .orElse("never");
    }

    long sum(ToLongFunction<TopicStatus> amount) {
        return topics.stream().mapToLong(amount).sum();
    }

    private boolean isTooOld(long time) {
        return maxAge.filter(age -> time < 0 || now - time > age.toMillis()).isPresent();
    }

    private void notePurgedKeys(Archive archive) throws IOException {
        Checkpoints checkpoints = archive.checkpoints();
        LastCheckpoints last = new LastCheckpoints(checkpoints);
        for (TopicStatus topic : topics) {
            LastCheckpoints.Seen seen =
                    topic.damage().isEmpty() ? last.of(topic.topic()).orElse(null) : null;
            // Of a topic that is deleted there is nothing to read again.
            if (seen != null && !last.showDeleted(seen)) {
                checkpoints
                        .purgedKeys(seen.checkpoint(), seen.part())
                        .ifPresent(why -> noted.add(
                                "The compacted topic %s may lack keys: %s. A sink or a backup reads it afresh."
                                        .formatted(topic.name(), why)));
            }
        }
    }
}
