package io.logreel.cli.commands.maintenance;

import io.logreel.cli.terminal.HumanFormat;
import io.logreel.cli.terminal.Terminal;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.model.DamageException;
import io.logreel.storage.model.Mode;
import io.logreel.storage.model.Outcome;
import java.io.IOException;
import java.util.List;

/** Does maintenance partition by partition, and reports it. Damage in one does not keep the others waiting. */
final class MaintenanceReport {
    interface Work {
        Outcome on(ArchivedPartition partition) throws IOException;
    }

    private final Terminal terminal;
    private final Mode mode;
    private Outcome total = Outcome.NOTHING;
    private boolean finished = true;

    MaintenanceReport(Terminal terminal, Mode mode) {
        this.terminal = terminal;
        this.mode = mode;
    }

    void run(List<ArchivedPartition> partitions, Work work) throws IOException {
        for (ArchivedPartition partition : partitions) {
            try {
                report(partition, work.on(partition));
            } catch (DamageException e) {
                finished = false;
                terminal.warn(partition + " is not finished. " + e.getMessage());
            }
        }
    }

    /** Prints the sum. False if something is left to do. */
    boolean finish() {
        if (total.segments() == 0 && total.setAside().isEmpty()) {
            terminal.say(finished ? "Nothing to do." : "Nothing was changed.");
        } else {
            terminal.say("In all: " + describe(total)
                    + (mode == Mode.PLAN ? " Nothing has been changed. Add --execute to go ahead." : ""));
        }
        if (!total.held().isEmpty()) {
            terminal.say("To finish, stop the sink (PUT /connectors/NAME/stop), run this again, and resume the sink.");
        }
        return finished;
    }

    private void report(ArchivedPartition partition, Outcome outcome) {
        total = total.plus(outcome);
        if (outcome.segments() > 0) {
            terminal.say(partition + ": " + describe(outcome));
        }
        outcome.setAside()
                .forEach(file -> terminal.say(partition + ": " + (mode == Mode.PLAN ? "would delete" : "deleted")
                        + " the quarantined file " + file + "."));
        if (!outcome.held().isEmpty()) {
            finished = false;
            terminal.say("%s: NOT DONE for %s among %s, as a writer holds the partition."
                    .formatted(partition, HumanFormat.count(outcome.heldRecords(), "record"), outcome.held()));
        }
    }

    private String describe(Outcome outcome) {
        String segments = HumanFormat.count(outcome.segments(), "segment");
        String what = outcome.records() == 0
                ? (mode == Mode.PLAN ? "would change " : "changed ") + segments
                : (mode == Mode.PLAN ? "would remove " : "removed ") + HumanFormat.count(outcome.records(), "record")
                        + " from " + segments;
        return what
                + (outcome.freedBytes() == 0
                        ? "."
                        : (outcome.freedBytes() > 0 ? ", freeing " : ", adding ")
                                + HumanFormat.bytes(Math.abs(outcome.freedBytes())) + ".");
    }
}
