package io.logreel.cli.commands.inspect;

import io.logreel.cli.status.GroupOffset;
import io.logreel.cli.terminal.HumanFormat;
import io.logreel.cli.terminal.Json;
import io.logreel.cli.terminal.Terminal;
import io.logreel.cli.terminal.TextTable;
import io.logreel.core.Parse;
import io.logreel.core.replay.Selection;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedTopic;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/** The groups' last archived offsets, as a table or as JSON. */
final class GroupListing {
    private GroupListing() {}

    static void print(Terminal terminal, Archive archive, Selection selection, boolean json) throws IOException {
        List<GroupOffset> offsets = new ArrayList<>();
        for (ArchivedTopic topic : selection.find(archive)) {
            offsets.addAll(GroupOffset.in(topic));
        }
        offsets.removeIf(offset -> !selection.includesPartition(offset.partition()));
        offsets.sort(Comparator.comparing(GroupOffset::group));
        if (json) {
            Json.print(
                    terminal,
                    Json.object(
                            "groups",
                            offsets.stream()
                                    .map(offset -> Json.object(
                                            "group",
                                            offset.group().name(),
                                            "kind",
                                            Parse.nameOf(offset.group().kind()),
                                            "topic",
                                            offset.topic().name(),
                                            "generation",
                                            offset.topic().generation(),
                                            "partition",
                                            offset.partition(),
                                            "offset",
                                            offset.offset(),
                                            "lag",
                                            offset.lag(),
                                            "time",
                                            offset.time()))
                                    .toList()));
            return;
        }
        TextTable table = new TextTable(terminal, "GROUP", "KIND", "TOPIC", ">PART", ">OFFSET", ">LAG", "READ AT");
        for (GroupOffset offset : offsets) {
            table.add(
                    offset.group().name(),
                    Parse.nameOf(offset.group().kind()),
                    offset.topic(),
                    offset.partition(),
                    offset.offset(),
                    HumanFormat.number(offset.lag()),
                    HumanFormat.time(offset.time()));
        }
        table.flush();
        terminal.say(HumanFormat.count(
                        offsets.stream().map(GroupOffset::group).distinct().count(), "group")
                + ". A restore takes the offsets of the newest complete checkpoint, which can be earlier.");
    }
}
