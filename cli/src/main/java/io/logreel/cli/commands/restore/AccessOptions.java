package io.logreel.cli.commands.restore;

import io.logreel.cli.terminal.HumanFormat;
import io.logreel.cli.terminal.Terminal;
import io.logreel.core.cluster.Cluster;
import io.logreel.core.recovery.AccessRestore;
import io.logreel.storage.model.ClusterAccess;
import io.logreel.storage.text.Printable;
import java.io.IOException;
import java.math.BigDecimal;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import picocli.CommandLine.Option;

/** The part of a restore that brings back ACLs and quotas. */
final class AccessOptions {
    @Option(
            names = "--acls",
            description = "Also create the archived ACLs that the cluster lacks, once all else is done.")
    private boolean acls;

    @Option(names = "--quotas", description = "Likewise for client quotas.")
    private boolean quotas;

    boolean isAskedFor() {
        return acls || quotas;
    }

    /** Prints the plan. Empty if there is nothing to do or to say. */
    Optional<AccessRestore> plan(
            Terminal terminal, Cluster cluster, Optional<ClusterAccess> archived, boolean overwrite)
            throws IOException {
        int aclCount = archived.flatMap(ClusterAccess::acls).map(Set::size).orElse(0);
        int quotaCount = archived.flatMap(ClusterAccess::quotas).map(Set::size).orElse(0);
        explain(terminal, "--acls", acls, aclCount, "ACL");
        explain(terminal, "--quotas", quotas, quotaCount, "quota");
        if (archived.isEmpty()) {
            return Optional.empty();
        }
        AccessRestore plan =
                AccessRestore.plan(cluster, archived.get(), new AccessRestore.Request(acls, quotas, overwrite));
        list(
                terminal,
                "ACLs to create, after all else",
                plan.acls().stream().map(AccessOptions::describe).toList());
        list(
                terminal,
                "ACLs that are held back, as they would lock this user out. Add them yourself when you are done",
                plan.heldBack().stream().map(AccessOptions::describe).toList());
        list(
                terminal,
                "Quotas to set, after the records",
                plan.quotas().stream().map(AccessOptions::describe).toList());
        list(
                terminal,
                "Quotas that the cluster has with other values. Add --execute to overwrite them",
                plan.conflicts().stream().map(AccessOptions::describe).toList());
        list(
                terminal,
                "SCRAM users to create again with kafka-configs.sh, as their passwords cannot be archived",
                plan.users().entrySet().stream()
                        .map(user -> Printable.quote(user.getKey()) + " with " + user.getValue())
                        .toList());
        return Optional.of(plan);
    }

    /** @param allElseDone false if the restore has to be run again */
    static void report(Terminal terminal, AccessRestore plan, boolean allElseDone) {
        if (plan.hasWork() && !allElseDone) {
            terminal.warn(
                    "ACLs and quotas are NOT restored yet, as they could lock out the run that finishes the rest.");
        } else if (plan.hasWork()) {

            terminal.say("Created %s, and set %s."
                    .formatted(
                            HumanFormat.count(plan.acls().size(), "ACL"),
                            HumanFormat.count(plan.quotas().size(), "quota")));
        }
    }

    private static void explain(Terminal terminal, String option, boolean asked, int count, String noun) {
        if (asked && count == 0) {
            terminal.warn("Warning: the archive has no " + noun
                    + "s of that cluster and time. It had none, or the archiving user could not read them.");
        } else if (!asked && count > 0) {
            terminal.say("The archive has " + HumanFormat.count(count, noun) + ", which " + option + " would restore.");
        }
    }

    private static void list(Terminal terminal, String heading, List<String> items) {
        if (!items.isEmpty()) {
            terminal.say(heading + ":");
            (terminal.summarizes(items.size()) ? List.of(HumanFormat.some(items)) : items)
                    .forEach(item -> terminal.say("  " + item));
        }
    }

    private static String describe(ClusterAccess.Acl acl) {
        return "%s %s %s on %s %s%s%s"
                .formatted(
                        acl.permission(),
                        acl.principal(),
                        acl.operation(),
                        acl.resourceType(),
                        Printable.quote(acl.name()),
                        acl.patternType().equals("PREFIXED") ? " and all that begin so" : "",
                        acl.host().equals("*") ? "" : " from " + acl.host());
    }

    private static String describe(ClusterAccess.Quota quota) {
        return quota.key() + "="
                + BigDecimal.valueOf(quota.value()).stripTrailingZeros().toPlainString() + " for "
                + quota.entity().entrySet().stream()
                        .map(part -> part.getValue()
                                .map(name -> part.getKey() + " " + Printable.quote(name))
                                .orElse("the default " + part.getKey()))
                        .collect(Collectors.joining(" and "));
    }
}
