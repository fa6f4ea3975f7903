package io.logreel.cli.commands.maintenance;

import com.fasterxml.jackson.core.JsonGenerator;
import io.logreel.cli.commands.common.ReadingCommand;
import io.logreel.cli.commands.common.TopicOptions;
import io.logreel.cli.terminal.HumanFormat;
import io.logreel.cli.terminal.Json;
import io.logreel.cli.terminal.Progress;
import io.logreel.cli.terminal.Terminal;
import io.logreel.remote.Remote;
import io.logreel.storage.Integrity;
import io.logreel.storage.model.Finding;
import io.logreel.storage.model.Gap;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.Scope;
import io.logreel.storage.model.Verification;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "verify",
        description = "Check every checksum and every index, and that no segment is missing. Writes nothing.",
        footer = {"  logreel verify /var/lib/logreel", "  logreel verify /var/lib/logreel --quick --json"})
public final class Verify extends ReadingCommand {
    @Mixin
    private TopicOptions topics = new TopicOptions();

    @Option(
            names = "--quick",
            description =
                    "Check the structure only, and read no log. On a remote: check that no object is missing, and fetch no record.")
    private boolean quick;

    @Option(names = "--json", description = "Print JSON, for monitoring.")
    private boolean json;

    @Override
    protected boolean run(Terminal terminal) throws IOException {
        if (quick && isRemote()) {
            return printInventory(terminal, inventory());
        }
        Scope scope = topics.scope(this);
        Verification result;
        try (Progress progress = Progress.ofBytes(terminal, "Verifying", quick ? 0 : logBytesIfKnown(topics))) {
            result = (isRemote() ? new Integrity(archive(), scope, progress) : new Integrity(folder(), scope, progress))
                    .verify(quick ? Verification.Depth.STRUCTURE : Verification.Depth.RECORDS);
        }
        if (json) {
            printJson(terminal, result);
        } else {
            print(terminal, result);
        }
        return result.findings().isEmpty();
    }

    private void print(Terminal terminal, Verification result) {
        for (Finding finding : result.findings()) {
            terminal.say("%s: %s. This affects %s. %s"
                    .formatted(
                            finding.file(),
                            finding.problem(),
                            finding.offsets().equals(OffsetRange.ALL) ? "all offsets" : finding.offsets(),
                            nextStep(finding)));
        }
        result.gaps().forEach((partition, gaps) -> gaps.forEach(gap -> terminal.say(gap.describeIn(partition))));
        String checked = "%s in %s of %s"
                .formatted(
                        HumanFormat.count(result.records().count(), "record"),
                        HumanFormat.count(result.segments(), "segment"),
                        HumanFormat.count(result.partitions(), "partition"));
        terminal.say(
                !result.findings().isEmpty()
                        ? "DAMAGED: " + HumanFormat.count(result.findings().size(), "problem") + " among " + checked
                                + "."
                        : quick
                                ? "OK: the structure of " + checked + " is intact. The records were not read."
                                : "OK: " + checked + ", and no damage.");
    }

    private boolean printInventory(Terminal terminal, Remote.Inventory inventory) throws IOException {
        String nextStep = "Put the object back, or push to a new remote.";
        boolean ok = inventory.problems().isEmpty();
        if (json) {
            Json.print(
                    terminal,
                    Json.object(
                            "ok",
                            ok,
                            "quick",
                            true,
                            "version",
                            inventory.version().number(),
                            "objects",
                            inventory.objects(),
                            "cold",
                            inventory.cold(),
                            "problems",
                            inventory.problems().entrySet().stream()
                                    .map(problem -> Json.object(
                                            "file",
                                            problem.getKey(),
                                            "problem",
                                            problem.getValue(),
                                            "nextStep",
                                            nextStep))
                                    .toList()));
        } else {
            inventory.problems().forEach((object, problem) -> terminal.say(object + ": " + problem + ". " + nextStep));
            String checked = HumanFormat.count(inventory.objects(), "object") + " of version "
                    + inventory.version().number();
            terminal.say(
                    ok
                            ? "OK: the " + checked + " are there. No record was read."
                                    + (inventory.cold() == 0
                                            ? ""
                                            : " " + HumanFormat.number(inventory.cold())
                                                    + " of them are in cold storage, and must be restored from there before they can be read.")
                            : "DAMAGED: "
                                    + HumanFormat.count(inventory.problems().size(), "problem") + " among the "
                                    + checked + ".");
        }
        return ok;
    }

    private void printJson(Terminal terminal, Verification result) throws IOException {
        try (JsonGenerator out = Json.to(terminal)) {
            out.writeStartObject();
            out.writeBooleanField("ok", result.findings().isEmpty());
            out.writeBooleanField("quick", quick);
            out.writeNumberField("partitions", result.partitions());
            out.writeNumberField("segments", result.segments());
            out.writeNumberField("records", result.records().count());
            out.writeArrayFieldStart("problems");
            for (Finding finding : result.findings()) {
                out.writeStartObject();
                out.writeStringField("file", finding.file().toString());
                out.writeStringField("problem", finding.problem());
                Json.writeOffsets(out, finding.offsets());
                out.writeStringField("nextStep", nextStep(finding));
                out.writeEndObject();
            }
            out.writeEndArray();
            out.writeArrayFieldStart("gaps");
            for (Map.Entry<String, List<Gap>> partition : result.gaps().entrySet()) {
                for (Gap gap : partition.getValue()) {
                    out.writeStartObject();
                    out.writeStringField("partition", partition.getKey());
                    Json.writeGap(out, gap);
                    out.writeEndObject();
                }
            }
            out.writeEndArray();
            out.writeEndObject();
            out.writeRaw('\n');
        }
    }

    private static String nextStep(Finding finding) {
        return switch (finding.remedy()) {
            case REBUILD -> "Run 'logreel repair' to rebuild it from the log.";
            case SALVAGE -> "Put back a good copy, or run 'logreel repair' to see what can be saved.";
            case INVESTIGATE -> "Remove that cause, and verify again.";
        };
    }
}
