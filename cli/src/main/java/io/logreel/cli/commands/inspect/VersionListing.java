package io.logreel.cli.commands.inspect;

import io.logreel.cli.terminal.HumanFormat;
import io.logreel.cli.terminal.Json;
import io.logreel.cli.terminal.Terminal;
import io.logreel.cli.terminal.TextTable;
import io.logreel.remote.format.Version;
import java.io.IOException;
import java.util.List;

/** A remote's versions, oldest first, as a table or as JSON. */
final class VersionListing {
    private VersionListing() {}

    static void print(Terminal terminal, List<Version> versions, boolean json) throws IOException {
        if (json) {
            Json.print(
                    terminal,
                    Json.object(
                            "versions",
                            versions.stream()
                                    .map(version -> Json.object(
                                            "version",
                                            version.number(),
                                            "time",
                                            version.time(),
                                            "madeBy",
                                            version.madeBy(),
                                            "bytes",
                                            version.bytes(),
                                            "recipients",
                                            version.recipients().keys()))
                                    .toList()));
            return;
        }
        TextTable table = new TextTable(terminal, ">VERSION", "TIME", "MADE BY", ">SIZE", "ENCRYPTED");
        for (Version version : versions) {
            int keys = version.recipients().keys().size();
            table.add(
                    version.number(),
                    HumanFormat.time(version.time()),
                    version.madeBy(),
                    HumanFormat.bytes(version.bytes()),
                    keys == 0 ? "no" : "to " + HumanFormat.count(keys, "key"));
        }
        table.flush();
    }
}
