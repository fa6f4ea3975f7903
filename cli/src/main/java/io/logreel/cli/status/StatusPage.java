package io.logreel.cli.status;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.logreel.cli.terminal.HumanFormat;
import io.logreel.core.cluster.Group;
import io.logreel.storage.Archive;
import io.logreel.storage.Checkpoints;
import io.logreel.storage.model.Checkpoint;
import io.logreel.storage.model.DamageException;
import io.logreel.storage.text.Printable;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A status as one page that needs nothing else: it has no script, and may load nothing. */
public final class StatusPage {
    private static final int MARKED_CHECKPOINTS = 12;
    private static final int LISTED = 20;

    private final ArchiveStatus status;
    private final StringBuilder html = new StringBuilder();

    private StatusPage(ArchiveStatus status) {
        this.status = status;
    }

    public static String of(Archive archive, ArchiveStatus status) throws IOException {
        StatusPage page = new StatusPage(status);
        page.addVerdict();
        page.addTopics(checkpointsByGeneration(archive));
        page.addGroups();
        try (InputStream style = requireNonNull(StatusPage.class.getResourceAsStream("status.css"))) {
            return """
<!doctype html>
<html lang=en><meta charset=utf-8><meta name=viewport content="width=device-width">
<meta http-equiv=Content-Security-Policy content="default-src 'none'; style-src 'unsafe-inline'">
<title>Logreel: %s</title>
<style>%s</style>
%s</html>
""".formatted(escape(status.place()), new String(style.readAllBytes(), UTF_8), page.html);
        }
    }

    private void addVerdict() {
        add(
                "<header class=%s><h1>%s</h1>",
                status.verdict().replaceFirst(":.*", "").toLowerCase(Locale.ROOT), status.verdict());
        status.problems().stream().limit(LISTED).forEach(problem -> add("<p>%s</p>", problem));
        add(
                "</header><p class=faint>%s, at %s. <a href=#topics>Topics</a> <a href=#groups>Groups</a></p><dl>",
                status.place(), HumanFormat.time(status.now()));
        status.facts().forEach((label, fact) -> add("<div><dt>%s</dt><dd>%s</dd></div>", label, fact));
        add("</dl>");
        status.lag()
                .map(ClusterLag::notBackedUp)
                .filter(names -> names.size() > 3)
                .ifPresent(names -> add(
                        "<details><summary>All topics that are not backed up</summary>%s</details>",
                        String.join(", ", names)));
    }

    private void addTopics(Map<String, List<Long>> checkpoints) throws IOException {
        add(
                "<h2 id=topics>Topics</h2><p class=faint>The least recently complete come first. Records are drawn by their own timestamps, as the indexes estimate them. "
                        + "<b class=checkpoint>▲</b> is a complete checkpoint, at the edge if it is later than every record. <b class=gap>|</b> is a gap.</p>");
        add(
                "<table><thead><tr><th>Topic<th>Complete<th class=number>Records<th class=number>Size<th class=number>%s<th>Records over time<tbody>",
                status.lag().isPresent() ? "Behind" : "");
        for (TopicStatus topic : status.topics()) {
            add("<tr><td class=name>%s", topic.name());
            topic.gaps().entrySet().stream()
                    .flatMap(partition -> partition.getValue().stream()
                            .map(gap -> gap.describeIn(partition.getKey().toString())))
                    .limit(LISTED)
                    .forEach(gap -> add("<small class=gap>%s</small>", gap));
            add(
                    "<td class='%s'>%s<td class=number>%s<td class=number>%s<td class=number>%s<td class=chart>",
                    status.isTooOld(topic) || !topic.damage().isEmpty() ? "gap" : "",
                    topic.damage().isEmpty() ? status.ago(status.completeAt(topic)) : "damaged",
                    HumanFormat.number(topic.records()),
                    HumanFormat.bytes(topic.bytes()),
                    status.behind(topic));
            List<Long> marked =
                    new ArrayList<>(checkpoints.getOrDefault(topic.topic().toString(), List.of()));
            status.completeAt(topic).ifPresent(marked::add);
            html.append(TopicChart.of(topic, marked));
        }
        add("</table>");
    }

    private void addGroups() throws IOException {
        List<List<GroupOffset>> rows = new ArrayList<>();
        add(
                "<h2 id=groups>Groups</h2><p class=faint>Lag is in offsets, from where the group last stood to the end of the archive.</p>");
        for (TopicStatus topic : status.topics()) {
            try {
                rows.addAll(GroupOffset.in(topic.topic()).stream()
                        .collect(Collectors.groupingBy(GroupOffset::group, TreeMap::new, Collectors.toList()))
                        .values());
            } catch (DamageException e) {
                add("<p class=gap>%s</p>", String.valueOf(e.getMessage()));
            }
        }
        rows.sort(Comparator.comparingLong(StatusPage::lagOf).reversed());
        add("<table><thead><tr><th>Group<th>Topic<th class=number>Partitions<th class=number>Lag<th>Read at<tbody>");
        for (List<GroupOffset> row : rows) {
            GroupOffset first = row.get(0);
            add(
                    "<tr><td class=name>%s<td class=name>%s<td class=number>%s<td class=number>%s<td>%s",
                    first.group().name() + (first.group().kind() == Group.Kind.SHARE ? " (share group)" : ""),
                    first.topic().name(),
                    HumanFormat.number(row.size()),
                    HumanFormat.number(lagOf(row)),
                    HumanFormat.time(first.time()));
        }
        add("</table>");
    }

    private static long lagOf(List<GroupOffset> offsets) {
        return offsets.stream().mapToLong(GroupOffset::lag).sum();
    }

    /** Of a few, spread over the history. */
    private static Map<String, List<Long>> checkpointsByGeneration(Archive archive) throws IOException {
        Checkpoints checkpoints = archive.checkpoints();
        List<Long> times = List.copyOf(checkpoints.times());
        Map<String, List<Long>> found = new HashMap<>();
        for (int index = 0; index < times.size(); index += times.size() / MARKED_CHECKPOINTS + 1) {
            Checkpoint checkpoint = CompleteTimes.read(checkpoints, times.get(index), new ArrayList<>())
                    .orElse(null);
            if (checkpoint != null && checkpoints.status(checkpoint).isComplete()) {
                checkpoint
                        .topics()
                        .forEach(part -> found.computeIfAbsent(part.folderName(), any -> new ArrayList<>())
                                .add(checkpoint.time()));
            }
        }
        return found;
    }

    /** Every value is escaped. */
    private void add(String markup, String... values) {
        html.append(markup.formatted(Stream.of(values).map(StatusPage::escape).toArray()))
                .append('\n');
    }

    private static String escape(String text) {
        return Printable.escape(text)
                .replace("&", "&amp;")
                .replace("<", "&lt;")
                .replace(">", "&gt;")
                .replace("\"", "&quot;")
                .replace("'", "&#39;");
    }
}
